<li id="comment-{{id}}">
  <strong>{{author}}</strong>
  <p>{{text}}</p>
  {{#replies.length}}
  <ol class="comments">
    {{#replies}}
    {{> ./comment}}
    {{/replies}}
  </ol>
  {{/replies.length}}
</li>
