<ol class="comments">
  {{#comments}}
  {{> ./comment}}
  {{/comments}}
</ol>
{{^comments}}<p class="byline">No comments yet.</p>{{/comments}}
{{> ./comment-form}}
