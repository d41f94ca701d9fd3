// Reads one job a line as JSON, has a peer do it, and writes its answers or its time as JSON.

import process from "node:process";
import { createInterface } from "node:readline";
import { Schema } from "prosemirror-model";
import { schema as basic } from "prosemirror-schema-basic";
import { addListNodes } from "prosemirror-schema-list";
import { compileVM } from "whynot";

/**
 * @typedef {{kind: "name", name: string} | {kind: "sequence" | "choice", parts: Model[]}
 *   | {kind: "repeat", body: Model, sign: string}} Model
 * @typedef {{at: number, name: string}} Insertion
 * @typedef {{rule: string, input: string[]}} Case
 * @typedef {{prefixes: Trace[], record: Insertion | null}} Trace
 */

/** @type {Record<string, () => unknown>} What the last job has left to be timed. */
const works = {};
/** @type {unknown[]} Holds results, so that the work cannot be optimized away. */
const sink = [];

/** @param {{work: string, calls: number}} job */
function time({ work, calls }) {
  const run = works[work];
  const started = performance.now();
  for (let call = 0; call < calls; call++) sink[0] = run();
  return (performance.now() - started) / 1000;
}

/**
 * A whynot program in which each name is either read or recorded as missing.
 * @param {import("whynot").Assembler<string, Insertion>} assembler
 * @param {Model} model
 */
function assemble(assembler, model) {
  const here = () => assembler.program.length;
  const fork = () => assembler.jump([here() + 1]);
  if (model.kind === "name") {
    const readOrMissing = fork();
    assembler.test((name) => name === model.name);
    const done = assembler.jump([]);
    readOrMissing.data.push(here());
    assembler.record(model.name, (name, at) => ({ at, name }));
    assembler.bad();
    done.data.push(here());
  } else if (model.kind === "repeat") {
    const skip = model.sign === "+" ? null : fork();
    const start = here();
    assemble(assembler, model.body);
    if (model.sign !== "?") assembler.jump([start, here() + 1]);
    skip?.data.push(here());
  } else if (model.kind === "sequence") {
    for (const part of model.parts) assemble(assembler, part);
  } else {
    const branches = assembler.jump([]);
    const ends = model.parts.map((part) => {
      branches.data.push(here());
      assemble(assembler, part);
      return assembler.jump([]);
    });
    for (const end of ends) end.data.push(here());
  }
}

/**
 * The insertions along each path of a trace, or only along its best.
 * @param {Trace} trace
 * @param {boolean} all
 * @returns {Insertion[][]}
 */
function paths(trace, all) {
  const prefixes = all ? trace.prefixes : trace.prefixes.slice(0, 1);
  const before = prefixes.length ? prefixes.flatMap((prefix) => paths(prefix, all)) : [[]];
  const { record } = trace;
  if (record) for (const path of before) path.push(record);
  return before;
}

/** @param {{model: Model, input: string[], all: boolean}} job */
function complete({ model, input, all }) {
  const machine = compileVM((/** @type {import("whynot").Assembler<string, Insertion>} */ assembler) => {
    assemble(assembler, model);
    assembler.accept();
  });
  const run = () => machine.execute(input).acceptingTraces.flatMap((trace) => paths(trace, all));
  const apply = (/** @type {Insertion[]} */ path) =>
    path.reduceRight((names, { at, name }) => names.toSpliced(at, 0, name), input);
  works.complete = run;
  return { completions: run().map(apply) };
}

/** ProseMirror's own `text` cannot share a model with other nodes, so ours is an ordinary node. */
const nodeName = (/** @type {string} */ name) => name.replace("#text", "pcdata");

/**
 * @param {Model} model
 * @returns {string}
 */
function content(model) {
  if (model.kind === "name") return nodeName(model.name);
  if (model.kind === "repeat") return content(model.body) + model.sign;
  return model.parts.length ? `(${model.parts.map(content).join(model.kind === "choice" ? " | " : " ")})` : "";
}

/**
 * @param {import("prosemirror-model").NodeType} parent
 * @param {import("prosemirror-model").NodeType[]} children
 */
function matches(parent, children) {
  /** @type {import("prosemirror-model").ContentMatch | null} */
  let match = parent.contentMatch;
  for (let at = 0; match && at < children.length; at++) match = match.matchType(children[at]);
  return match?.validEnd ?? false;
}

/** @param {{models: Record<string, Model>, cases: Case[], timed: Case}} job */
function schema({ models, cases, timed }) {
  const own = Object.entries(models).map(([name, model]) => [name, { content: content(model) }]);
  const nodes = { doc: {}, text: {}, pcdata: {}, stray: {}, ...Object.fromEntries(own) };
  const types = new Schema({ nodes }).nodes;
  const intern = (/** @type {string[]} */ names) => names.map((name) => types[nodeName(name)] ?? types.stray);
  const [parent, children] = [types[timed.rule], intern(timed.input)];
  works.validate = () => matches(parent, children);
  works.compile = () => new Schema({ nodes });
  return { verdicts: cases.map(({ rule, input }) => matches(types[rule], intern(input))) };
}

/** The schema of ProseMirror's examples, and its verdicts on every sequence of up to three nodes. */
function basicSchema() {
  const { spec, nodes } = new Schema({ nodes: addListNodes(basic.spec.nodes, "paragraph block*", "block") });
  const names = Object.keys(nodes);
  const longer = (/** @type {string[][]} */ inputs) => inputs.flatMap((input) => names.map((name) => [...input, name]));
  const inputs = [[], ...longer([[]]), ...longer(longer([[]])), ...longer(longer(longer([[]])))];
  const judge = (/** @type {string} */ rule, /** @type {string[]} */ input) =>
    matches(nodes[rule], input.map((name) => nodes[name]));
  return { spec, cases: names.flatMap((rule) => inputs.map((input) => ({ rule, input, valid: judge(rule, input) }))) };
}

/** @type {Record<string, (job: never) => unknown>} */
const jobs = { complete, schema, basic: basicSchema, time };
for await (const line of createInterface({ input: process.stdin })) {
  const job = JSON.parse(line);
  process.stdout.write(`${JSON.stringify(jobs[job.job](/** @type {never} */ (job)))}\n`);
}
