import static org.objectweb.asm.Opcodes.*;

import java.util.*;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.JSRInlinerAdapter;
import org.objectweb.asm.tree.*;
import org.objectweb.asm.tree.analysis.*;

/**
 * One method's control flow, and which value each variable holds on each line.
 *
 * <p>Every block begins with a new value for every slot, and each way into the block moves one of
 * its own there. Each side of a comparison of ints gets a block in which the operands are narrowed.
 * {@link Pruning} then removes what that has made in vain.
 */
class Flow {
    /** In the order of the opcodes, so that each stands beside its negation. */
    private static final List<String> TESTS = List.of("==", "!=", "<", ">=", ">", "<=");
    private static final Map<String, String> MIRRORED = Map.of("<", ">", ">", "<", "<=", ">=", ">=", "<=");

    private record Entry(Code.Node block, Frame<Code.Value> frame) { }

    private record Mention(int line, String variable) { }

    private record Holding(Mention mention, Code.Node block, Code.Value value) { }

    private final Code code = new Code();
    private final World world;
    private final MethodNode method;
    private final InsnList instructions;
    private final String name, className;
    private final boolean hasNames;
    private final Instructions state;
    private final Frame<BasicValue>[] kinds;
    private final int[] lines;
    private final TreeMap<Integer, Entry> entries = new TreeMap<>();
    private final List<Holding> beginnings = new ArrayList<>(), assignments = new ArrayList<>();

    Flow(World world, ClassNode owner, MethodNode original) throws AnalyzerException {
        this.world = world;
        method = original;
        name = world.hierarchy.methodNames.get(method);
        className = JvmFacts.readable(outermost(owner.name));
        hasNames = hasNames(owner);
        inlineSubroutines(method);
        instructions = method.instructions;
        String file = owner.sourceFile == null ? className : JvmFacts.readable(owner.sourceFile);
        state = new Instructions(code, world, method, className, file);
        kinds = new Analyzer<>(new BasicInterpreter()).analyze(owner.name, method);
        lines = findLines();
    }

    static boolean hasNames(ClassNode c) {
        return c.methods.stream().anyMatch(m -> m.localVariables != null && !m.localVariables.isEmpty());
    }

    /** Nested classes share the lines of the class around them. */
    private String outermost(String type) {
        for (int end = type.indexOf('$'); end >= 0; end = type.indexOf('$', end + 1))
            if (world.hierarchy.classes.containsKey(type.substring(0, end))) return type.substring(0, end);
        return type;
    }

    private static void inlineSubroutines(MethodNode m) {
        if (Arrays.stream(m.instructions.toArray()).noneMatch(insn -> insn.getOpcode() == JSR)) return;
        MethodNode inlined = new JSRInlinerAdapter(null, m.access, m.name, m.desc, null, null);
        m.accept(inlined);
        m.instructions = inlined.instructions;
        m.tryCatchBlocks = inlined.tryCatchBlocks;
        m.localVariables = inlined.localVariables;
    }

    /** A label stands before its line's number, and belongs to that line. */
    private int[] findLines() {
        int[] found = new int[instructions.size()];
        int line = 0;
        for (int i = 0; i < found.length; i++) {
            if (instructions.get(i) instanceof LineNumberNode number) line = number.line;
            found[i] = line;
        }
        for (int i = found.length - 2; i >= 0; i--) if (instructions.get(i).getOpcode() < 0) found[i] = found[i + 1];
        return found;
    }

    List<Code.Statement> translate() throws AnalyzerException {
        findEntries();
        enter();
        for (Map.Entry<Integer, Entry> entry : entries.entrySet()) translateBlock(entry.getKey(), entry.getValue());
        Set<Mention> assigned = new HashSet<>();
        for (Holding holding : assignments) assigned.add(holding.mention());
        beginnings.removeIf(holding -> assigned.contains(holding.mention()));
        for (List<Holding> holdings : List.of(beginnings, assignments))
            for (Holding h : holdings)
                code.add(Code.Relation.local, className, h.mention().line(), h.mention().variable(), h.block(), h.value());
        return Pruning.prune(code.statements);
    }

    // ---- Blocks ----

    private int index(LabelNode label) { return instructions.indexOf(label); }

    private Code.Node newBlock() {
        Code.Node block = new Code.Node(state.place(), "block");
        code.add(Code.Relation.block, block, name);
        return block;
    }

    private void findEntries() {
        Set<Integer> starts = new TreeSet<>(List.of(0));
        for (TryCatchBlockNode handler : method.tryCatchBlocks)
            starts.addAll(List.of(index(handler.start), index(handler.end), index(handler.handler)));
        for (int i = 0; i < kinds.length; i++) {
            AbstractInsnNode insn = instructions.get(i);
            if (insn instanceof JumpInsnNode jump) starts.addAll(List.of(index(jump.label), i + 1));
            for (LabelNode label : cases(insn).values()) starts.add(index(label));
        }
        for (int i : starts) if (i < kinds.length && kinds[i] != null) entries.put(i, newEntry(i));
    }

    private Entry newEntry(int at) {
        state.line = lines[at];
        Frame<Code.Value> frame = new Frame<>(method.maxLocals, method.maxStack);
        for (int slot = 0; slot < method.maxLocals; slot++) {
            frame.setLocal(slot, state.value("value", kinds[at].getLocal(slot)));
            frame.getLocal(slot).christen(variable(slot, at));
        }
        for (int i = 0; i < kinds[at].getStackSize(); i++) frame.push(state.value("value", kinds[at].getStack(i)));
        return new Entry(newBlock(), frame);
    }

    private void enter() {
        state.line = lines[0];
        state.block = newBlock();
        code.add(Code.Relation.start, name, state.block);
        boolean isRoot = world.roots.contains(method), isStatic = (method.access & ACC_STATIC) != 0;
        if (isRoot) code.add(Code.Relation.root, name);
        Frame<Code.Value> frame = new Frame<>(method.maxLocals, method.maxStack);
        for (int slot = 0; slot < method.maxLocals; slot++) frame.setLocal(slot, Code.Value.OTHER);
        Type[] types = Type.getArgumentTypes(method.desc);
        for (int position = isStatic ? 1 : 0, slot = 0; position <= types.length; position++) {
            Type type = position == 0 ? Type.getType(Object.class) : types[position - 1];
            Code.Value value = state.value("parameter", type);
            value.christen(variable(slot, 0));
            if (value.isTracked()) code.add(Code.Relation.formal, name, position, value);
            if (isRoot) state.open(value, type);
            frame.setLocal(slot, value);
            slot += type.getSize();
        }
        jump(frame, 0);
    }

    private void translateBlock(int first, Entry entry) throws AnalyzerException {
        Frame<Code.Value> frame = new Frame<>(entry.frame());
        state.block = entry.block();
        boolean isChanged = true;
        for (int i = first; i == first || !entries.containsKey(i); i++) {
            AbstractInsnNode insn = instructions.get(i);
            int opcode = insn.getOpcode();
            state.line = lines[i];
            if (insn instanceof LineNumberNode) noteBeginning(frame, i);
            if (opcode < 0) continue;
            if (isChanged) reachHandlers(frame, i);
            if (insn instanceof JumpInsnNode || !cases(insn).isEmpty()) {
                leave(frame, i);
                return;
            }
            frame.execute(insn, state);
            isChanged = opcode == IINC || opcode >= ISTORE && opcode <= ASTORE;
            if (isChanged) noteAssignment(frame, i, opcode == IINC ? ((IincInsnNode) insn).var : ((VarInsnNode) insn).var);
            if (opcode == ATHROW || opcode >= IRETURN && opcode <= RETURN) return;
        }
        jump(frame, entries.higherKey(first));
    }

    // ---- Edges ----

    private void move(Code.Value to, Code.Value from) {
        if (to.isTracked() && to.kind == from.kind) code.add(Code.Relation.move, state.block, to, from);
    }

    private void jump(Frame<Code.Value> frame, int target) {
        Entry entry = entries.get(target);
        code.add(Code.Relation.jump, state.block, entry.block());
        for (int slot = 0; slot < frame.getLocals(); slot++) move(entry.frame().getLocal(slot), frame.getLocal(slot));
        for (int i = 0; i < frame.getStackSize(); i++) move(entry.frame().getStack(i), frame.getStack(i));
    }

    /** Any instruction may throw anything. */
    private void reachHandlers(Frame<Code.Value> frame, int at) {
        for (TryCatchBlockNode handler : method.tryCatchBlocks) {
            if (at < index(handler.start) || at >= index(handler.end)) continue;
            Frame<Code.Value> thrown = new Frame<>(frame);
            thrown.clearStack();
            thrown.push(state.unknown("exception", Type.getType(Throwable.class)));
            jump(thrown, index(handler.handler));
        }
    }

    private void leave(Frame<Code.Value> frame, int at) {
        AbstractInsnNode insn = instructions.get(at);
        int opcode = insn.getOpcode();
        if (!(insn instanceof JumpInsnNode jump)) {
            select(frame, frame.pop(), cases(insn));
        } else if (opcode >= IFEQ && opcode <= IF_ICMPLE) {
            Code.Value right = opcode <= IFLE ? state.literal(0) : frame.pop(), left = frame.pop();
            int test = (opcode - IFEQ) % TESTS.size();
            Code.Node from = state.block;
            jump(branch(frame, TESTS.get(test), left, right), index(jump.label));
            state.block = from;
            jump(branch(frame, TESTS.get(test ^ 1), left, right), at + 1);
        } else {
            if (opcode != GOTO) frame.pop();
            if (opcode == IF_ACMPEQ || opcode == IF_ACMPNE) frame.pop();
            if (opcode != GOTO) jump(frame, at + 1);
            jump(frame, index(jump.label));
        }
    }

    /** Goes on in a new block, which is entered if the test holds. Gives the frame there. */
    private Frame<Code.Value> branch(Frame<Code.Value> frame, String test, Code.Value left, Code.Value right) {
        Frame<Code.Value> narrowed = new Frame<>(frame);
        Code.Node from = state.block;
        state.block = newBlock();
        code.add(Code.Relation.branch, from, state.block, test, left, right);
        narrow(narrowed, left, test, right);
        narrow(narrowed, right, MIRRORED.getOrDefault(test, test), left);
        return narrowed;
    }

    private void narrow(Frame<Code.Value> frame, Code.Value from, String test, Code.Value other) {
        Code.Value to = new Code.Value(state.place(), from.word, Code.Kind.INT);
        to.isTemporary = from.isTemporary;
        code.add(Code.Relation.narrow, state.block, to, test, from, other);
        for (int slot = 0; slot < frame.getLocals(); slot++) if (frame.getLocal(slot) == from) frame.setLocal(slot, to);
        for (int i = 0; i < frame.getStackSize(); i++) if (frame.getStack(i) == from) frame.setStack(i, to);
    }

    /** For a switch, the least int of each run of ints that go to one label. */
    private static TreeMap<Integer, LabelNode> cases(AbstractInsnNode insn) {
        TreeMap<Integer, LabelNode> runs = new TreeMap<>();
        if (insn instanceof TableSwitchInsnNode table) {
            runs.put(Integer.MIN_VALUE, table.dflt);
            for (int i = 0; i < table.labels.size(); i++) addCase(runs, table.min + i, table.labels.get(i), table.dflt);
        } else if (insn instanceof LookupSwitchInsnNode list) {
            runs.put(Integer.MIN_VALUE, list.dflt);
            for (int i = 0; i < list.labels.size(); i++) addCase(runs, list.keys.get(i), list.labels.get(i), list.dflt);
        }
        return runs;
    }

    /** Keys come in ascending order. */
    private static void addCase(TreeMap<Integer, LabelNode> runs, int key, LabelNode label, LabelNode otherwise) {
        runs.remove(key);
        if (runs.isEmpty() || runs.lastEntry().getValue() != label) runs.put(key, label);
        if (key < Integer.MAX_VALUE && label != otherwise) runs.put(key + 1, otherwise);
    }

    /** The selector lies on the stack during the tests, so that the second sees what the first has found. */
    private void select(Frame<Code.Value> frame, Code.Value selector, TreeMap<Integer, LabelNode> runs) {
        Code.Node from = state.block;
        frame.push(selector);
        runs.forEach((low, label) -> {
            int high = runs.higherKey(low) == null ? Integer.MAX_VALUE : runs.higherKey(low) - 1;
            state.block = from;
            Frame<Code.Value> inside = new Frame<>(frame);
            if (low > Integer.MIN_VALUE) inside = test(inside, low == high ? "==" : ">=", low);
            if (high < Integer.MAX_VALUE && (low < high || low == Integer.MIN_VALUE)) inside = test(inside, "<=", high);
            inside.pop();
            jump(inside, index(label));
        });
    }

    private Frame<Code.Value> test(Frame<Code.Value> frame, String test, int number) {
        return branch(frame, test, frame.getStack(frame.getStackSize() - 1), state.literal(number));
    }

    // ---- Variables ----

    /** The name of the variable that a slot holds at an instruction, or null. */
    private String variable(int slot, int at) {
        if (!hasNames) return slot == 0 && (method.access & ACC_STATIC) == 0 ? "this" : "local" + slot;
        for (LocalVariableNode v : method.localVariables)
            if (v.index == slot && index(v.start) <= at && at < index(v.end)) return JvmFacts.readable(v.name);
        return null;
    }

    private void note(List<Holding> holdings, String variable, Code.Value value) {
        if (variable != null && value.isTracked())
            holdings.add(new Holding(new Mention(state.line, variable), state.block, value));
    }

    private void noteBeginning(Frame<Code.Value> frame, int at) {
        for (int slot = 0; slot < frame.getLocals(); slot++) note(beginnings, variable(slot, at), frame.getLocal(slot));
    }

    /** A variable's scope begins after its first assignment, and may end right after its last. */
    private void noteAssignment(Frame<Code.Value> frame, int at, int slot) {
        String variable = variable(slot, at + 1) != null ? variable(slot, at + 1) : variable(slot, at);
        frame.getLocal(slot).christen(variable);
        note(assignments, variable, frame.getLocal(slot));
    }
}
