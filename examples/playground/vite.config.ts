import { defineConfig } from "vite";

export default defineConfig({
  // Relative links, so that the built files work from any folder of any server.
  base: "./",
  // The worker loads the pure-JS build only when it is timed.
  worker: { format: "es" },
  // The worker's imports are not found by the first scan, and finding them later would reload the page.
  optimizeDeps: { entries: ["index.html", "src/worker/main.ts"] },
  build: { chunkSizeWarningLimit: 1000 },
});
