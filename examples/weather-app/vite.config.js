import react from "@vitejs/plugin-react";
import onwrite from "babel-plugin-onwrite/vite";

export default { plugins: [onwrite(), react()] };
