import { defineConfig } from "vitest/config";

export default defineConfig({
  // The files start browsers, servers and installs, so they take turns. The limits only catch a hang.
  test: { include: ["test-ci/**/*.test.ts"], fileParallelism: false, testTimeout: 600_000, hookTimeout: 600_000 },
});
