export default {
  // So that the built files work from any folder of a site.
  base: "./",
  worker: { format: "es" },
  // Nearly all of the page is @babel/standalone.
  build: { chunkSizeWarningLimit: 4000 },
  // Vite's scan does not enter workers, and would reload the page on finding these.
  optimizeDeps: { include: ["alien-signals/system", "react", "react/jsx-runtime"] },
};
