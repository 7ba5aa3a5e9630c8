import { mustache } from "viewhound";
import { byContext } from "viewhound/escape";

export default { provider: mustache({ escape: byContext }) };
