{{#error.body}}{{> checkout/form}}{{/error.body}}
{{^error.body}}
{{#sent}}{{> checkout/form}}{{/sent}}
<p class="error" role="alert">{{#t}}That did not reach us. Please try again.{{/t}}</p>
{{/error.body}}
