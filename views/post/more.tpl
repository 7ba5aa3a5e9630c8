<h2>More to read</h2>
<ul>
  {{#posts}}
  <li><a href="?post={{slug}}">{{title}}</a></li>
  {{/posts}}
</ul>
