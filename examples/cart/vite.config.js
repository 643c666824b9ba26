import onwrite from "babel-plugin-onwrite/vite";

export default { plugins: [onwrite({ reads: true })] };
