<p>{{label}}</p>
{{#choices}}
<button type="button" value="{{name}}" aria-pressed="{{isChosen}}" data-actions="selection.toggle">{{name}}</button>
{{/choices}}
