import babel from "@rolldown/plugin-babel";
import react, { reactCompilerPreset } from "@vitejs/plugin-react";
import onwrite from "babel-plugin-onwrite/vite";

export default { plugins: [react(), babel({ presets: [reactCompilerPreset()] }), onwrite({ components: true })] };
