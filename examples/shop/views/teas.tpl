<section data-modules="search">
  <form role="search">
    <input type="search" name="q" value="{{q}}" autocomplete="off"
      placeholder="{{#t}}Search teas{{/t}}" aria-label="{{#t}}Search teas{{/t}}"
      data-actions="input->search.query:debounce(200) keydown.enter->search.query:prevent">
  </form>
  <div id="results">{{> search/results}}</div>
</section>
