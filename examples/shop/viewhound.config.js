import { mustache } from "viewhound";
import { byContext } from "viewhound/escape";
import { patch } from "viewhound/patch";

export default {
  provider: mustache({ escape: byContext }),
  layoutsDir: "layouts",
  serverOnly: ["layouts"],
  inject: patch,
};
