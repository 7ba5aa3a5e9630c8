<div class="poll">
  <div data-modules="selection"
    data-module-options='{"label": "Was this useful?", "choices": ["Yes", "Partly", "No"]}'></div>
  <div data-modules="selection"
    data-module-options='{"label": "What next?", "choices": ["Layouts", "Caching", "Forms"], "multiple": true}'></div>
</div>
