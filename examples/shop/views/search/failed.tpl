<p class="note error" role="alert">{{#t}}The search failed. Type on to try again.{{/t}}</p>
