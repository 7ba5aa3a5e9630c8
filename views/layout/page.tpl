<header class="masthead">
  <a class="brand" href="./">Field notes</a>
  <span>a blog rendered by viewhound</span>
</header>
<div class="page">
  {{$content}}
  {{/content}}
</div>
