// Fast Refresh has to load before React DOM.
import "./fast-refresh.js";
import "./reads.jsx";
import "./which.jsx";
import "./commits.jsx";
import "./memos.jsx";
import "./react-features.jsx";
import "./random-trees.jsx";
