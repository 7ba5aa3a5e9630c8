<div class="poll">
  <div data-modules="selection"
    data-module-option-label="Was this useful?"
    data-module-option-choices='["Yes", "Partly", "No"]'></div>
  <div data-modules="selection"
    data-module-option-label="What next?" data-module-option-multiple
    data-module-option-choices='["Layouts", "Caching", "Forms"]'></div>
</div>
