import static org.objectweb.asm.Opcodes.*;

import java.util.*;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.*;
import org.objectweb.asm.tree.analysis.*;

/** Turns each instruction that a frame executes into statements of the current block. */
class Instructions extends Interpreter<Code.Value> {
    private static final Map<Integer, String> OPERATORS = Map.ofEntries(
            Map.entry(IADD, "+"), Map.entry(ISUB, "-"), Map.entry(IMUL, "*"), Map.entry(IDIV, "/"),
            Map.entry(IREM, "%"), Map.entry(ISHL, "<<"), Map.entry(ISHR, ">>"), Map.entry(IUSHR, ">>>"),
            Map.entry(IAND, "&"), Map.entry(IOR, "|"), Map.entry(IXOR, "^"));
    private static final Type OBJECT = Type.getType(Object.class);

    /** Where the instruction stands. */
    Code.Node block;
    int line;

    private final BasicInterpreter kinds = new BasicInterpreter();
    private final Code code;
    private final World world;
    private final MethodNode method;
    private final String className, file;

    Instructions(Code code, World world, MethodNode method, String className, String file) {
        super(ASM9);
        this.code = code;
        this.world = world;
        this.method = method;
        this.className = className;
        this.file = file;
    }

    String place() { return className + ":" + line; }

    Code.Value value(String word, BasicValue kind) {
        if (kind == null) return null;
        if (kind.isReference()) return new Code.Value(place(), word, Code.Kind.REFERENCE);
        if (kind.equals(BasicValue.INT_VALUE)) return new Code.Value(place(), word, Code.Kind.INT);
        return kind.getSize() == 2 ? Code.Value.WIDE : Code.Value.OTHER;
    }

    Code.Value value(String word, Type type) { return value(word, kinds.newValue(type)); }

    /** A statement whose first cells are the block and its result. */
    private Code.Value define(Code.Relation relation, String word, Type type, Object... operands) {
        Code.Value to = value(word, type);
        List<Object> cells = new ArrayList<>(List.of(block, to));
        cells.addAll(List.of(operands));
        if (to.isTracked()) code.add(relation, cells.toArray());
        return to;
    }

    Code.Value literal(int number) {
        Code.Value to = define(Code.Relation.literal, "literal", Type.INT_TYPE, number);
        to.literal = number;
        return to;
    }

    private Code.Value arithmetic(String operator, Code.Value left, Code.Value right) {
        return define(Code.Relation.arithmetic, "result", Type.INT_TYPE, operator, left, right);
    }

    private Code.Value between(String word, int low, int high) {
        return define(Code.Relation.anyInt, word, Type.INT_TYPE, low, high);
    }

    private Code.Value convert(Code.Value from, Type type) {
        return define(Code.Relation.convert, "cast", type, least(type), greatest(type), from);
    }

    private static int least(Type type) {
        return type.getSort() == Type.BOOLEAN || type.getSort() == Type.CHAR ? 0 : -greatest(type) - 1;
    }

    private static int greatest(Type type) {
        return switch (type.getSort()) {
            case Type.BOOLEAN -> 1;
            case Type.BYTE -> Byte.MAX_VALUE;
            case Type.SHORT -> Short.MAX_VALUE;
            case Type.CHAR -> Character.MAX_VALUE;
            default -> Integer.MAX_VALUE;
        };
    }

    /** Lets a value be anything of its type. */
    Code.Value open(Code.Value to, Type type) {
        if (to.kind == Code.Kind.INT) code.add(Code.Relation.anyInt, block, to, least(type), greatest(type));
        if (to.kind == Code.Kind.REFERENCE) code.add(Code.Relation.anyObject, block, to);
        return to;
    }

    Code.Value unknown(String word, Type type) { return open(value(word, type), type); }

    private Code.Value unknown(BasicValue kind) { return kind == null ? null : unknown("unknown", kind.getType()); }

    private Code.Value allocate(Type type) {
        String name = JvmFacts.readable(type.getClassName());
        Code.Node object = new Code.Node(place(), "new " + name);
        code.add(Code.Relation.source, object, file, line);
        return refer(object, name);
    }

    private Code.Value refer(Object object, String type) {
        code.add(Code.Relation.objectType, object, type);
        return define(Code.Relation.newObject, "new", OBJECT, object);
    }

    private static Type named(AbstractInsnNode insn) { return Type.getObjectType(((TypeInsnNode) insn).desc); }

    private Code.Value constant(LdcInsnNode insn) throws AnalyzerException {
        if (insn.cst instanceof Integer number) return literal(number);
        return insn.cst instanceof String ? refer("a string literal", "java.lang.String")
                                          : unknown(kinds.newOperation(insn));
    }

    /** The base is null for a static field. */
    private Code.Value read(FieldInsnNode insn, Code.Value base) {
        Type type = Type.getType(insn.desc);
        String word = JvmFacts.readable(insn.name), field = world.hierarchy.field(insn);
        if (world.isExposed(insn)) return unknown(word, type);
        return base == null ? define(Code.Relation.getStatic, word, type, field)
                            : define(Code.Relation.getField, word, type, base, field);
    }

    private Code.Value write(FieldInsnNode insn, Code.Value base, Code.Value from) {
        String field = world.hierarchy.field(insn);
        if (from.isTracked() && base == null) code.add(Code.Relation.putStatic, block, field, from);
        if (from.isTracked() && base != null) code.add(Code.Relation.putField, block, base, field, from);
        return null;
    }

    private void fillFromOutside(Code.Value array) {
        code.add(Code.Relation.putField, block, array, JvmFacts.ELEMENT, unknown("element", OBJECT));
    }

    private Code.Value allocateNested(MultiANewArrayInsnNode insn) {
        Code.Value whole = allocate(Type.getType(insn.desc)), outer = whole;
        for (int d = 1; d < insn.dims; d++) {
            Code.Value inner = allocate(Type.getType(insn.desc.substring(d)));
            code.add(Code.Relation.putField, block, outer, JvmFacts.ELEMENT, inner);
            outer = inner;
        }
        return whole;
    }

    /** A call site with its arguments. A receiver has position 0. */
    private Code.Node site(String word, String callee, String descriptor, List<? extends Code.Value> arguments) {
        Code.Node site = new Code.Node(place(), JvmFacts.readable(word) + "()");
        code.add(Code.Relation.invoke, block, site, JvmFacts.readable(callee));
        code.add(Code.Relation.source, site, file, line);
        int position = Type.getArgumentTypes(descriptor).length - arguments.size();
        for (Code.Value argument : arguments) {
            position++;
            if (argument.isTracked()) code.add(Code.Relation.actual, site, position, argument);
        }
        return site;
    }

    private Code.Value outcome(Code.Node site, String name, String descriptor, boolean mayLeave) {
        Type type = Type.getReturnType(descriptor);
        Code.Value to = value(JvmFacts.readable(name), type);
        if (to == null || !to.isTracked()) return to;
        code.add(Code.Relation.outcome, site, to);
        return mayLeave ? open(to, type) : to;
    }

    private Code.Value call(MethodInsnNode call, List<? extends Code.Value> arguments) {
        World.Callees callees = world.callees(call);
        Code.Node site = site(call.name, call.owner + "." + JvmFacts.shortSignature(call.name, call.desc), call.desc,
                arguments);
        for (MethodNode target : callees.targets())
            code.add(Code.Relation.target, site, world.hierarchy.methodNames.get(target));
        if (callees.isDispatched()) code.add(Code.Relation.virtual, site, JvmFacts.readable(call.name + call.desc));
        int first = call.getOpcode() == INVOKESTATIC ? 0 : 1;
        for (int i = first; i < arguments.size(); i++)
            if (callees.mayLeave() && World.mayFill(call, i - first)) fillFromOutside(arguments.get(i));
        return outcome(site, call.name, call.desc, callees.mayLeave());
    }

    private Code.Value callDynamic(InvokeDynamicInsnNode call, List<? extends Code.Value> arguments) {
        String word = switch (call.bsm.getOwner()) {
            case "java/lang/invoke/StringConcatFactory" -> "concat";
            case "java/lang/invoke/LambdaMetafactory" -> "lambda";
            default -> call.name;
        };
        return outcome(site(word, word, call.desc, arguments), word, call.desc, true);
    }

    @Override public Code.Value newValue(Type type) { return type == null ? Code.Value.OTHER : value("value", type); }

    @Override public Code.Value newOperation(AbstractInsnNode insn) throws AnalyzerException {
        int opcode = insn.getOpcode();
        if (opcode >= ICONST_M1 && opcode <= ICONST_5) return literal(opcode - ICONST_0);
        return switch (opcode) {
            case ACONST_NULL -> value("null", OBJECT);
            case BIPUSH, SIPUSH -> literal(((IntInsnNode) insn).operand);
            case LDC -> constant((LdcInsnNode) insn);
            case GETSTATIC -> read((FieldInsnNode) insn, null);
            case NEW -> allocate(named(insn));
            default -> unknown(kinds.newOperation(insn));
        };
    }

    @Override public Code.Value copyOperation(AbstractInsnNode insn, Code.Value a) { return a; }

    @Override public Code.Value unaryOperation(AbstractInsnNode insn, Code.Value a) throws AnalyzerException {
        return switch (insn.getOpcode()) {
            case INEG -> arithmetic("-", literal(0), a);
            case IINC -> arithmetic("+", a, literal(((IincInsnNode) insn).incr));
            case I2B -> convert(a, Type.BYTE_TYPE);
            case I2C -> convert(a, Type.CHAR_TYPE);
            case I2S -> convert(a, Type.SHORT_TYPE);
            case ARRAYLENGTH -> between("length", 0, Integer.MAX_VALUE);
            case INSTANCEOF -> between("instanceof", 0, 1);
            case GETFIELD -> read((FieldInsnNode) insn, a);
            case PUTSTATIC -> write((FieldInsnNode) insn, null, a);
            case CHECKCAST -> define(Code.Relation.checkCast, "cast", OBJECT, world.hierarchy.filter(named(insn)), a);
            case ANEWARRAY -> allocate(Type.getType("[" + named(insn).getDescriptor()));
            case NEWARRAY -> allocate(Type.getType("[" + "ZCFDBSIJ".charAt(((IntInsnNode) insn).operand - T_BOOLEAN)));
            default -> unknown(kinds.unaryOperation(insn, null));
        };
    }

    @Override public Code.Value binaryOperation(AbstractInsnNode insn, Code.Value a, Code.Value b)
            throws AnalyzerException {
        if (OPERATORS.containsKey(insn.getOpcode())) return arithmetic(OPERATORS.get(insn.getOpcode()), a, b);
        return switch (insn.getOpcode()) {
            case LCMP, FCMPL, FCMPG, DCMPL, DCMPG -> between("comparison", -1, 1);
            case BALOAD -> unknown("element", Type.BYTE_TYPE);
            case CALOAD -> unknown("element", Type.CHAR_TYPE);
            case SALOAD -> unknown("element", Type.SHORT_TYPE);
            case IALOAD -> unknown("element", Type.INT_TYPE);
            case AALOAD -> world.exposesArrays ? unknown("element", OBJECT)
                                               : define(Code.Relation.getField, "element", OBJECT, a, JvmFacts.ELEMENT);
            case PUTFIELD -> write((FieldInsnNode) insn, a, b);
            default -> unknown(kinds.binaryOperation(insn, null, null));
        };
    }

    @Override public Code.Value ternaryOperation(AbstractInsnNode insn, Code.Value a, Code.Value b, Code.Value c) {
        if (insn.getOpcode() == AASTORE) code.add(Code.Relation.putField, block, a, JvmFacts.ELEMENT, c);
        return null;
    }

    @Override public Code.Value naryOperation(AbstractInsnNode insn, List<? extends Code.Value> all) {
        if (insn instanceof MethodInsnNode call) return call(call, all);
        if (insn instanceof InvokeDynamicInsnNode call) return callDynamic(call, all);
        return allocateNested((MultiANewArrayInsnNode) insn);
    }

    @Override public void returnOperation(AbstractInsnNode insn, Code.Value a, Code.Value expected) {
        if (a.isTracked()) code.add(Code.Relation.exit, block, world.hierarchy.methodNames.get(method), a);
        if (world.roots.contains(method) && World.holdsObjects(Type.getReturnType(method.desc))) fillFromOutside(a);
    }

    @Override public Code.Value merge(Code.Value a, Code.Value b) { throw new AssertionError("Flow merges frames"); }
}
