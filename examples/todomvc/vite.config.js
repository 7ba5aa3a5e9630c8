import viewhound from "viewhound/vite";

export default { plugins: [viewhound()] };
