import { mustache } from "viewhound";
import { byContext } from "viewhound/escape";
import { patch } from "viewhound/patch";

export default { provider: mustache({ escape: byContext }), serverOnly: ["page"], inject: patch };
