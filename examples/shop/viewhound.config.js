import { patch } from "viewhound/patch";

export default { serverOnly: ["page"], inject: patch };
