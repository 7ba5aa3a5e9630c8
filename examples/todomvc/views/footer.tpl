<footer class="footer">
  <span class="todo-count"><strong>{{left}}</strong> item{{^isOneLeft}}s{{/isOneLeft}} left</span>
  <ul class="filters">
    <li><a href="#/" {{#on.all}}class="selected"{{/on.all}}>All</a></li>
    <li><a href="#/active" {{#on.active}}class="selected"{{/on.active}}>Active</a></li>
    <li><a href="#/completed" {{#on.completed}}class="selected"{{/on.completed}}>Completed</a></li>
  </ul>
  {{#hasCompleted}}
  <button class="clear-completed" data-actions="todos.clear">Clear completed</button>
  {{/hasCompleted}}
</footer>
