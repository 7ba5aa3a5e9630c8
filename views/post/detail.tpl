{{< layout/page}}
  {{$content}}
    <article>
      <h1>{{title}}</h1>
      {{> post/byline}}
      {{{body}}}
      <ul class="tags">{{#tags}}<li>{{.}}</li>{{/tags}}</ul>
    </article>
    {{> post/poll}}
    <h2>Comments <span class="count" data-modules="counter">{{commentCount}}</span></h2>
    <section data-modules="comments" data-module-option-post="{{slug}}" data-morph-key="{{slug}}">
      {{> post/comments}}
    </section>
    <aside class="more" data-modules="morePosts" data-module-lazyload="visible"
      data-module-option-except="{{slug}}" data-morph-key="{{slug}}"></aside>
  {{/content}}
{{/layout/page}}
