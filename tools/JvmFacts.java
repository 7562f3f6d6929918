import static org.objectweb.asm.Opcodes.*;

import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.function.*;
import java.util.stream.*;
import java.util.zip.*;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.*;
import org.objectweb.asm.tree.analysis.*;

/**
 * Turns JVM bytecode into facts about pointers, without control flow. docs/reference/java-facts.md
 * has each relation. ooddl-java writes these and more, and this file also runs by itself:
 *
 * <pre>java -cp asm.jar:asm-tree.jar:asm-analysis.jar JvmFacts.java OUT_DIR JAR...</pre>
 *
 * Writes one tab-separated, sorted, duplicate-free file for each {@link Relation}.
 *
 * <p>A method M has the variables M/this, M/p1, M/p2, ..., M/return, and M/vN for the reference
 * that instruction N produces; its K-th allocation is the heap "M/new T#K". Static fields are
 * global variables, array elements are the field "[]", and casts are assignments. In assign, calls
 * are linked by class-hierarchy analysis, provided the static receiver type is in the given jars.
 * Not modelled: constants, throw-to-catch flow, invokedynamic, reflection and native code.
 */
public class JvmFacts {
    static final String ELEMENT = "[]", OBJECT = "java.lang.Object";

    enum Relation {
        // Enough for an analysis that takes the call graph as given.
        vP0, assign, store, load,
        // In place of vP0 and assign, for one that finds the call graph itself.
        entry, allocation, heapType, subtype, cast, staticStore, staticLoad,
        directCall, virtualCall, dispatch, receiver, argument, result, self, parameter, returns
    }

    final Map<String, ClassNode> classes = new TreeMap<>();
    final Map<ClassNode, Set<ClassNode>> ancestors = new HashMap<>();
    final Map<ClassNode, List<ClassNode>> concreteSubtypes = new HashMap<>();
    final Map<MethodNode, String> methodNames = new HashMap<>();
    final Map<Relation, Set<String>> rows = new EnumMap<>(Relation.class);
    final Set<String> dispatched = new HashSet<>();

    public static void main(String[] args) throws IOException, AnalyzerException {
        if (args.length < 2) {
            System.err.println("usage: java -cp ASM_JARS JvmFacts.java OUT_DIR JAR...");
            System.exit(2);
        }
        JvmFacts facts = new JvmFacts();
        for (int i = 1; i < args.length; i++) read(Path.of(args[i]), (name, bytes) -> facts.define(bytes));
        facts.extract();
        System.out.println("classes\t" + facts.classes.size());
        facts.write(Files.createDirectories(Path.of(args[0])));
        for (Relation relation : Relation.values())
            System.out.println(relation + ".facts\t" + facts.rows.getOrDefault(relation, Set.of()).size());
    }

    void extract() throws AnalyzerException {
        for (ClassNode c : classes.values()) index(c);
        for (ClassNode c : classes.values())
            for (MethodNode m : c.methods) new Body(m).extract(c);
    }

    void add(Relation relation, String... cells) {
        rows.computeIfAbsent(relation, k -> new TreeSet<>()).add(String.join("\t", cells));
    }

    /** Gives the path and the bytes of each class in a jar, or below a folder. */
    static void read(Path input, BiConsumer<String, byte[]> take) throws IOException {
        if (Files.isDirectory(input)) {
            try (Stream<Path> files = Files.walk(input, FileVisitOption.FOLLOW_LINKS)) {
                for (Path file : files.sorted().toList()) {
                    String name = input.relativize(file).toString();
                    if (isClass(name)) take.accept(name, Files.readAllBytes(file));
                }
            }
            return;
        }
        try (ZipFile zip = new ZipFile(input.toFile())) {
            for (ZipEntry entry : Collections.list(zip.entries()))
                if (isClass(entry.getName())) take.accept(entry.getName(), zip.getInputStream(entry).readAllBytes());
        }
    }

    static boolean isClass(String path) { return path.endsWith(".class") && !path.startsWith("META-INF/"); }

    void define(byte[] bytes) { define(bytes, ClassReader.SKIP_DEBUG); }

    /** As on a class path, the first definition of a class wins. */
    void define(byte[] bytes, int skipped) {
        ClassNode c = new ClassNode();
        new ClassReader(bytes).accept(c, skipped | ClassReader.SKIP_FRAMES);
        if ((c.access & ACC_MODULE) == 0) classes.putIfAbsent(c.name, c);
    }

    void write(Path folder) throws IOException {
        for (Relation relation : Relation.values()) write(folder, relation, rows.getOrDefault(relation, Set.of()));
    }

    static void write(Path folder, Enum<?> relation, Set<String> rows) throws IOException {
        try (Writer out = Files.newBufferedWriter(folder.resolve(relation + ".facts"))) {
            for (String row : rows) out.write(row + "\n");
        }
    }

    // ---- Names ----

    /** Java-style name; quotes, backslashes and all but printable ASCII become %XXXX. */
    static String readable(String name) {
        StringBuilder s = new StringBuilder();
        for (char c : name.replace('/', '.').toCharArray())
            s.append(c <= ' ' || c > '~' || "\"'\\%".indexOf(c) >= 0 ? String.format("%%%04X", (int) c) : c);
        return s.toString();
    }

    /** A signature such as "put(String,int)". */
    static String shortSignature(String name, String descriptor) {
        return Stream.of(Type.getArgumentTypes(descriptor))
                .map(t -> t.getClassName().substring(t.getClassName().lastIndexOf('.') + 1))
                .collect(Collectors.joining(",", name + "(", ")"));
    }

    /** A signature such as "put(java.lang.String,int):void", for when the short one is ambiguous. */
    static String fullSignature(MethodNode m) {
        return Stream.of(Type.getArgumentTypes(m.desc)).map(Type::getClassName)
                .collect(Collectors.joining(",", m.name + "(", "):" + Type.getReturnType(m.desc).getClassName()));
    }

    // ---- Class hierarchy ----

    /** Names the methods of c and registers c with its supertypes. */
    void index(ClassNode c) {
        var groups = c.methods.stream().collect(Collectors.groupingBy(m -> shortSignature(m.name, m.desc)));
        groups.forEach((signature, group) -> {
            for (MethodNode m : group)
                methodNames.put(m, readable(c.name + "." + (group.size() == 1 ? signature : fullSignature(m))));
        });
        if ((c.access & (ACC_ABSTRACT | ACC_INTERFACE)) == 0)
            for (ClassNode a : ancestors(c)) concreteSubtypes.computeIfAbsent(a, k -> new ArrayList<>()).add(c);
    }

    ClassNode superclass(ClassNode c) {
        return c.superName == null ? null : classes.get(c.superName);
    }

    /** The class and its supertypes within the jars, in the JVM's field lookup order. */
    Set<ClassNode> ancestors(ClassNode c) {
        if (c == null) return Set.of();
        if (ancestors.containsKey(c)) return ancestors.get(c);
        Set<ClassNode> all = new LinkedHashSet<>(List.of(c));
        for (String name : c.interfaces) all.addAll(ancestors(classes.get(name)));
        all.addAll(ancestors(superclass(c)));
        ancestors.put(c, all);
        return all;
    }

    /** What a value of this type can be filtered by: the hierarchy outside the jars is unknown. */
    String filter(Type type) {
        boolean known = type.getSort() == Type.OBJECT && classes.containsKey(type.getInternalName());
        return known ? readable(type.getInternalName()) : OBJECT;
    }

    /** Names a field after its declaring class, or else the nearest superclass outside the jars. */
    String field(FieldInsnNode ref) {
        for (ClassNode c : ancestors(classes.get(ref.owner)))
            for (FieldNode f : c.fields)
                if (f.name.equals(ref.name) && f.desc.equals(ref.desc)) return readable(c.name + "." + f.name);
        String owner = ref.owner;
        for (ClassNode c = classes.get(owner); c != null; c = superclass(c)) owner = c.superName;
        return readable(owner + "." + ref.name);
    }

    /** The method of c with the call's signature and none of the excluded access flags, or null. */
    static MethodNode declared(ClassNode c, MethodInsnNode call, int excluded) {
        for (MethodNode m : c.methods)
            if (m.name.equals(call.name) && m.desc.equals(call.desc) && (m.access & excluded) == 0) return m;
        return null;
    }

    /** Searches the superclass chain, then the most specific default methods; null if not found. */
    MethodNode lookup(ClassNode start, MethodInsnNode call, int excluded) {
        for (ClassNode c = start; c != null; c = superclass(c)) {
            MethodNode m = declared(c, call, excluded);
            if (m != null) return m;
        }
        int notDefault = ACC_ABSTRACT | ACC_STATIC | ACC_PRIVATE;
        ClassNode best = null;
        for (ClassNode c : ancestors(start))
            if (declared(c, call, notDefault) != null && (best == null || ancestors(c).contains(best))) best = c;
        return best == null ? null : declared(best, call, notDefault);
    }

    /** Whether the method called is the same for every receiver. */
    boolean isDirect(MethodInsnNode call) {
        MethodNode resolved = lookup(classes.get(call.owner), call, 0);
        return call.getOpcode() == INVOKESTATIC || call.getOpcode() == INVOKESPECIAL
                || resolved != null && (resolved.access & ACC_PRIVATE) != 0;
    }

    /** The methods within the jars that a call may reach, by the receiver's class. */
    Map<ClassNode, MethodNode> targets(MethodInsnNode call) {
        ClassNode owner = classes.get(call.owner);
        Map<ClassNode, MethodNode> found = new HashMap<>();
        if (isDirect(call))
            found.put(owner, lookup(owner, call, 0));
        else
            for (ClassNode c : concreteSubtypes.getOrDefault(owner, List.of()))
                found.put(c, lookup(c, call, ACC_STATIC | ACC_PRIVATE));
        found.values().removeIf(m -> m == null || (m.access & ACC_ABSTRACT) != 0);
        return found;
    }

    // ---- Method bodies ----

    /** The content of a stack or local slot: its kind and, for a reference, the variables that may define it. */
    record Defs(BasicValue kind, Set<String> vars) implements Value {
        @Override public int getSize() { return kind.getSize(); }
    }

    /** Finds the definitions that reach each operand of one method, then emits its facts. */
    class Body extends Interpreter<Defs> {
        final BasicInterpreter kinds = new BasicInterpreter();
        final MethodNode method;
        final String name;
        int allocations;

        Body(MethodNode method) {
            super(ASM9);
            this.method = method;
            this.name = methodNames.get(method);
        }

        void extract(ClassNode owner) throws AnalyzerException {
            Frame<Defs>[] frames = new Analyzer<>(this).analyze(owner.name, method);
            for (int i = 0; i < frames.length; i++)
                if (frames[i] != null) emit(method.instructions.get(i), frames[i]); // null: dead code
            if (frames.length > 0) declare(owner);
        }

        void declare(ClassNode owner) {
            if ((owner.access & method.access & ACC_PUBLIC) != 0 || method.name.equals("<clinit>"))
                add(Relation.entry, name);
            if ((method.access & ACC_STATIC) == 0) add(Relation.self, name, name + "/this");
            Type[] types = Type.getArgumentTypes(method.desc);
            for (int p = 1; p <= types.length; p++)
                if (isReference(types[p - 1]))
                    add(Relation.parameter, name, "" + p, name + "/p" + p, filter(types[p - 1]));
        }

        void emit(AbstractInsnNode insn, Frame<Defs> frame) {
            switch (insn.getOpcode()) {
                case NEW -> allocate(variable(insn), Type.getObjectType(((TypeInsnNode) insn).desc));
                case ANEWARRAY -> allocate(variable(insn),
                        Type.getType("[" + Type.getObjectType(((TypeInsnNode) insn).desc).getDescriptor()));
                case NEWARRAY -> allocate(variable(insn),
                        Type.getType("[" + "ZCFDBSIJ".charAt(((IntInsnNode) insn).operand - T_BOOLEAN)));
                case MULTIANEWARRAY -> allocateNested((MultiANewArrayInsnNode) insn);
                case CHECKCAST -> cast((TypeInsnNode) insn, operand(frame, 0));
                case ARETURN -> giveBack(operand(frame, 0));
                case PUTSTATIC -> writeStatic(field((FieldInsnNode) insn), operand(frame, 0));
                case PUTFIELD -> access(Relation.store, operand(frame, 1), field((FieldInsnNode) insn), operand(frame, 0));
                case AASTORE -> access(Relation.store, operand(frame, 2), ELEMENT, operand(frame, 0));
                case AALOAD -> access(Relation.load, operand(frame, 1), ELEMENT, Set.of(variable(insn)));
                case GETSTATIC, GETFIELD -> readField((FieldInsnNode) insn, frame);
                case INVOKEVIRTUAL, INVOKEINTERFACE, INVOKESPECIAL, INVOKESTATIC -> link((MethodInsnNode) insn, frame);
                default -> { }
            }
        }

        void allocate(String variable, Type type) {
            String typeName = readable(type.getClassName());
            String heap = name + "/new " + typeName + "#" + ++allocations;
            add(Relation.vP0, variable, heap);
            add(Relation.allocation, name, variable, heap);
            add(Relation.heapType, heap, typeName);
            add(Relation.subtype, typeName, OBJECT);
            for (ClassNode a : ancestors(classes.get(type.getInternalName())))
                add(Relation.subtype, typeName, readable(a.name));
        }

        void cast(TypeInsnNode insn, Set<String> sources) {
            copy(variable(insn), sources);
            for (String from : sources) add(Relation.cast, variable(insn), filter(Type.getObjectType(insn.desc)), from);
        }

        void giveBack(Set<String> sources) {
            copy(name + "/return", sources);
            for (String from : sources) add(Relation.returns, name, from);
        }

        void writeStatic(String field, Set<String> sources) {
            copy(field, sources);
            for (String from : sources) add(Relation.staticStore, field, from);
        }

        /** One heap per allocated dimension, each an element of the one before. */
        void allocateNested(MultiANewArrayInsnNode insn) {
            String outer = null;
            for (int d = 0; d < insn.dims; d++) {
                String array = variable(insn) + (d == 0 ? "" : "." + d);
                allocate(array, Type.getType(insn.desc.substring(d)));
                if (outer != null) access(Relation.store, Set.of(outer), ELEMENT, Set.of(array));
                outer = array;
            }
        }

        void readField(FieldInsnNode insn, Frame<Defs> frame) {
            if (!isReference(Type.getType(insn.desc))) return;
            if (insn.getOpcode() == GETSTATIC) {
                copy(variable(insn), Set.of(field(insn)));
                add(Relation.staticLoad, name, field(insn), variable(insn));
            } else {
                access(Relation.load, operand(frame, 0), field(insn), Set.of(variable(insn)));
            }
        }

        void link(MethodInsnNode call, Frame<Defs> frame) {
            Map<ClassNode, MethodNode> targets = targets(call);
            if (targets.isEmpty()) return;
            describe(call, frame, targets);
            int arity = Type.getArgumentTypes(call.desc).length;
            for (MethodNode target : new HashSet<>(targets.values())) {
                String callee = methodNames.get(target);
                if (call.getOpcode() != INVOKESTATIC) copy(callee + "/this", operand(frame, arity));
                for (int p = 1; p <= arity; p++) copy(callee + "/p" + p, operand(frame, arity - p));
                if (isReference(Type.getReturnType(call.desc))) copy(variable(call), Set.of(callee + "/return"));
            }
        }

        /** The call site itself, not linked to any callee's variables. */
        void describe(MethodInsnNode call, Frame<Defs> frame, Map<ClassNode, MethodNode> targets) {
            String site = name + "/call" + method.instructions.indexOf(call);
            String signature = readable(call.name + call.desc);
            if (isDirect(call)) {
                for (MethodNode target : targets.values()) add(Relation.directCall, name, site, methodNames.get(target));
            } else {
                add(Relation.virtualCall, name, site, signature);
                if (dispatched.add(call.owner + "." + signature))
                    targets.forEach((c, m) -> add(Relation.dispatch, readable(c.name), signature, methodNames.get(m)));
            }
            int arity = Type.getArgumentTypes(call.desc).length;
            if (call.getOpcode() != INVOKESTATIC)
                for (String from : operand(frame, arity)) add(Relation.receiver, site, from);
            for (int p = 1; p <= arity; p++)
                for (String from : operand(frame, arity - p)) add(Relation.argument, site, "" + p, from);
            if (isReference(Type.getReturnType(call.desc))) add(Relation.result, site, variable(call));
        }

        void copy(String to, Set<String> sources) {
            for (String from : sources) if (!to.equals(from)) add(Relation.assign, to, from);
        }

        void access(Relation relation, Set<String> bases, String field, Set<String> values) {
            for (String base : bases) for (String value : values) add(relation, base, field, value);
        }

        /** The variables that may define the operand that lies depth places below the top of the stack. */
        Set<String> operand(Frame<Defs> frame, int depth) {
            return frame.getStack(frame.getStackSize() - 1 - depth).vars();
        }

        String variable(AbstractInsnNode insn) { return name + "/v" + method.instructions.indexOf(insn); }

        boolean isReference(Type type) { return type.getSort() == Type.OBJECT || type.getSort() == Type.ARRAY; }

        // The interpreter: copies pass definitions on, joins unite them, other instructions define anew.

        Defs define(BasicValue kind, String variable) {
            if (kind == null) return null; // no result
            return new Defs(kind, variable != null && kind.isReference() ? Set.of(variable) : Set.of());
        }

        @Override public Defs newValue(Type type) { return define(kinds.newValue(type), null); }

        @Override public Defs newParameterValue(boolean isInstanceMethod, int local, Type type) {
            if (isInstanceMethod && local == 0) return define(kinds.newValue(type), name + "/this");
            Type[] parameters = Type.getArgumentTypes(method.desc);
            int p = 0;
            for (int slot = isInstanceMethod ? 1 : 0; slot < local; p++) slot += parameters[p].getSize();
            return define(kinds.newValue(type), name + "/p" + (p + 1));
        }

        @Override public Defs newOperation(AbstractInsnNode insn) throws AnalyzerException {
            boolean constant = insn.getOpcode() == LDC || insn.getOpcode() == ACONST_NULL;
            return define(kinds.newOperation(insn), constant ? null : variable(insn));
        }

        @Override public Defs copyOperation(AbstractInsnNode insn, Defs a) { return a; }

        @Override public Defs unaryOperation(AbstractInsnNode insn, Defs a) throws AnalyzerException {
            return define(kinds.unaryOperation(insn, a.kind()), variable(insn));
        }

        @Override public Defs binaryOperation(AbstractInsnNode insn, Defs a, Defs b) throws AnalyzerException {
            return define(kinds.binaryOperation(insn, a.kind(), b.kind()), variable(insn));
        }

        @Override public Defs ternaryOperation(AbstractInsnNode insn, Defs a, Defs b, Defs c) { return null; }

        @Override public Defs naryOperation(AbstractInsnNode insn, List<? extends Defs> all) throws AnalyzerException {
            return define(kinds.naryOperation(insn, all.stream().map(Defs::kind).toList()), variable(insn));
        }

        @Override public void returnOperation(AbstractInsnNode insn, Defs a, Defs expected) { }

        @Override public Defs merge(Defs a, Defs b) {
            if (!a.kind().equals(b.kind())) return define(BasicValue.UNINITIALIZED_VALUE, null);
            if (a.vars().containsAll(b.vars())) return a;
            Set<String> union = new HashSet<>(a.vars());
            union.addAll(b.vars());
            return new Defs(a.kind(), union);
        }
    }
}
