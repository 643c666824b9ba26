import { observe } from "babel-plugin-onwrite/runtime";

observe({ count: 0 }, "count", ({ value }) => value.toFixed());
