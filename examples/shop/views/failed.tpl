<a href="/">← {{#t}}All teas{{/t}}</a>
<article class="tea" role="alert">
  {{#error.body}}<h2>{{#t}}We have no such tea.{{/t}}</h2>{{/error.body}}
  {{^error.body}}<h2>{{#t}}That did not reach us. Please try again.{{/t}}</h2>{{/error.body}}
</article>
