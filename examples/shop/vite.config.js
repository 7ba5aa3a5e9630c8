import viewhound from "viewhound/vite";

export default {
  plugins: [viewhound()],
  build: { manifest: true, rollupOptions: { input: ["src/main.js", "src/style.css"] } },
};
