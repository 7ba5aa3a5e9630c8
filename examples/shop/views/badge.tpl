{{#t}}Basket{{/t}} <span class="count" role="status">{{basket.count}}</span>
