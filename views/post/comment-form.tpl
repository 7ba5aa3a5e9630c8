<form id="comment-form" data-actions="comments.add:prevent input->comments.preview">
  <label>Name <input name="author" required></label>
  <label>Comment <textarea name="text" rows="3" required></textarea></label>
  {{#draft.text}}<p class="preview">{{draft.text}}</p>{{/draft.text}}
  <button>Add comment</button>
  <small>Comments stay in this tab.</small>
</form>
