{{< layout/page}}
  {{$content}}
    <h1>This page did not load</h1>
    <p>{{message}}</p>
  {{/content}}
{{/layout/page}}
