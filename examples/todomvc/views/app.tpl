<header class="header">
  <h1>todos</h1>
  <input class="new-todo" placeholder="What needs to be done?" aria-label="New todo" autofocus
    data-actions="keydown.enter->todos.add">
</header>
{{#hasAny}}
<section class="main">
  <input id="toggle-all" class="toggle-all" type="checkbox" {{^left}}checked{{/left}} data-actions="todos.toggleAll">
  <label for="toggle-all">Mark all as complete</label>
  <ul class="todo-list">
    {{#todos}}
    {{> todo}}
    {{/todos}}
  </ul>
</section>
{{> footer}}
{{/hasAny}}
