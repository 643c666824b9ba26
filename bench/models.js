// Four object models from npm, each used as an editor would use it. bench/history.js times them, and
// test/hosts/undo.test.js undoes them. For each:
// - `create` gives the model,
// - `edits` change it with the library's own calls; `pick(list)` and `below(n)` are seeded,
// - `repaint` makes the queries of a view, which fill the library's caches,
// - `serialise` gives the library's own account of it.

/** Park and Miller's generator. */
export function createRandom(seed) {
  let state = seed * 7919;
  const below = (limit) => (state = (state * 16807) % 2147483647) % limit;
  return { below, pick: (list) => list[below(list.length)] };
}

async function three() {
  const THREE = await import("three");
  const { Vector3 } = THREE;
  const camera = new THREE.PerspectiveCamera();
  const createMesh = (size) => new THREE.Mesh(new THREE.BoxGeometry(1, size, 1), new THREE.MeshStandardMaterial());
  const meshesOf = (scene) => scene.getObjectsByProperty("isMesh", true);
  const groupsOf = (scene) => scene.getObjectsByProperty("isGroup", true);
  return {
    create() {
      const scene = new THREE.Scene();
      for (let row = 0; row < 4; row++) {
        const group = new THREE.Group().translateY(row);
        for (let column = 0; column < 8; column++) group.add(createMesh(1).translateX(column));
        scene.add(group);
      }
      return scene;
    },
    edits: [
      (scene, { pick, below }) => pick(meshesOf(scene)).position.set(below(9), below(9), below(9)),
      (scene, { pick, below }) => pick(groupsOf(scene)).rotateY((1 + below(9)) / 10),
      (scene, { pick, below }) => pick(meshesOf(scene)).lookAt(below(9), 20, below(9)),
      (scene, { pick, below }) => pick(meshesOf(scene)).material.color.setHex(below(0xffffff)),
      (scene, { pick, below }) => pick(meshesOf(scene)).geometry.translate(1 + below(3), 0, 0),
      (scene, { pick, below }) => pick(groupsOf(scene)).add(createMesh(1 + below(4))),
      (scene, { pick }) => pick(groupsOf(scene)).attach(pick(meshesOf(scene))),
      (scene, { pick }) => pick(meshesOf(scene)).removeFromParent(),
    ],
    repaint(scene) {
      scene.updateMatrixWorld();
      for (const mesh of meshesOf(scene)) {
        mesh.modelViewMatrix.multiplyMatrices(camera.matrixWorldInverse, mesh.matrixWorld);
        mesh.normalMatrix.getNormalMatrix(mesh.modelViewMatrix);
      }
      const hits = new THREE.Raycaster(new Vector3(2, 1, 30), new Vector3(0, 0, -1)).intersectObject(scene);
      return [hits.length, new THREE.Box3().setFromObject(scene).max.toArray()];
    },
    // `toJSON` gives a box's measures, and not its vertices.
    serialise(scene) {
      scene.updateMatrixWorld();
      const vertices = meshesOf(scene).map(({ geometry }) => geometry.getAttribute("position").toJSON());
      return JSON.stringify([scene, vertices]);
    },
  };
}

async function chess() {
  const { Chess } = await import("chess.js");
  const move = (game, { pick }) => (game.isGameOver() ? game.reset() : game.move(pick(game.moves())));
  return {
    create: () => new Chess(),
    edits: [
      ...Array(5).fill(move),
      (game) => game.undo(),
      (game, { below }) => game.setComment(`note ${below(100)}`),
      (game, { pick, below }) => game.setHeader(pick(["Event", "Round", "Annotator"]), `${below(100)}`),
    ],
    repaint: (game) => [game.board(), game.moves(), game.inCheck(), game.history()],
    serialise: (game) => JSON.stringify([game.pgn(), game.fen(), game.hash(), game.isThreefoldRepetition()]),
  };
}

async function postcss() {
  const { default: library } = await import("postcss");
  const rule = (index) => `.c${index} {\n  color: red;\n  margin: ${index}px; /* note */\n  top: 0\n}\n`;
  const rules = (count) => Array.from({ length: count }, (_, index) => rule(index)).join("");
  function all(root, walk) {
    const nodes = [];
    root[walk]((node) => void nodes.push(node));
    return nodes;
  }
  const [rulesOf, declarationsOf] = ["walkRules", "walkDecls"].map((walk) => (root) => all(root, walk));
  return {
    create: () => library.parse(`${rules(30)}@media print {\n${rules(10)}}\n`),
    edits: [
      (root, { pick, below }) => pick(declarationsOf(root)).assign({ value: `${below(1000)}em` }),
      (root, { pick, below }) => pick(rulesOf(root)).append({ prop: "left", value: `${below(100)}px` }),
      (root, { pick, below }) => pick(rulesOf(root)).cloneBefore({ selector: `.new${below(100)}` }),
      (root, { pick }) => pick(declarationsOf(root)).remove(),
      (root, { pick }) => pick(rulesOf(root)).remove(),
      (root, { pick }) => pick(rulesOf(root)).prepend(pick(declarationsOf(root))),
      (root, { pick }) => pick(declarationsOf(root)).replaceWith(library.comment({ text: "gone" })),
      (root, { below }) => root.replaceValues(/\d+px/, `${below(100)}px`),
    ],
    repaint: (root) => [root.toString(), declarationsOf(root).map((node) => node.parent.selector)],
    serialise: (root) => JSON.stringify([root.toString(), declarationsOf(root).map((node) => node.parent.index(node))]),
  };
}

async function graphology() {
  const { default: Graph } = await import("graphology");
  const link = (graph, { pick, below }) => graph.mergeEdge(pick(graph.nodes()), pick(graph.nodes()), { w: below(9) });
  /** One round of a layout: each node moves half way to a neighbour. */
  const relax = (graph) =>
    graph.forEachEdge((_edge, _attributes, source, _target, _from, to) =>
      graph.updateNodeAttribute(source, "x", (x = 0) => (x + (to.x ?? 0)) / 2),
    );
  return {
    create() {
      const graph = new Graph();
      for (let node = 0; node < 60; node++) graph.addNode(`n${node}`, { x: node, y: 0 });
      for (let edge = 0; edge < 120; edge++) graph.mergeEdgeWithKey(`e${edge}`, `n${edge >> 1}`, `n${(edge * 7) % 60}`);
      return graph;
    },
    edits: [
      link,
      relax,
      (graph, { below }) => graph.mergeNode(`m${below(40)}`, { x: below(100) }),
      (graph, { pick, below }) => graph.mergeNodeAttributes(pick(graph.nodes()), { y: below(100), size: below(9) }),
      (graph, { pick }) => graph.removeNodeAttribute(pick(graph.nodes()), "x"),
      (graph, { pick }) => graph.dropNode(pick(graph.nodes())),
      (graph, { pick }) => graph.dropEdge(pick(graph.edges())),
      (graph, { below }) => graph.setAttribute("title", `graph ${below(100)}`),
    ],
    repaint: (graph) => graph.mapNodes((node, { x }) => [x, graph.degree(node), graph.neighbors(node)]),
    serialise: (graph) => JSON.stringify([graph.export(), graph.mapNodes((node) => graph.neighbors(node))]),
  };
}

export const MODELS = { "three.js": three, "chess.js": chess, postcss, graphology };

/** The option `include` that compiles them, and this file. */
export const INCLUDE = ["**/models.js", "**/node_modules/{three,chess.js,postcss,graphology}/**"];
