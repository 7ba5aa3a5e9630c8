{{< layout/page}}
  {{$content}}
    <h1>Latest posts</h1>
    <ul class="posts">
      {{#posts}}
      <li>
        <h2><a href="?post={{slug}}">{{title}}</a></h2>
        {{> post/byline}}
        <p>{{summary}}</p>
      </li>
      {{/posts}}
    </ul>
  {{/content}}
{{/layout/page}}
