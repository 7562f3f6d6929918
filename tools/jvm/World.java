import static org.objectweb.asm.Opcodes.*;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.*;
import org.objectweb.asm.Handle;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.*;

/**
 * The border between the given classes and the code outside them: what that code may call and
 * write, and which calls may end there. Outside are the JDK, missing classes, and a library's users.
 */
class World {
    /** A call's targets among the given classes. If it is dispatched, the facts of that name pick one. */
    record Callees(Set<MethodNode> targets, boolean mayLeave, boolean isDispatched) { }

    final JvmFacts hierarchy;
    final boolean isLibrary;
    final Set<MethodNode> roots = new HashSet<>();
    final Set<String> missing = new TreeSet<>();
    /** Whether outside code may write to arrays that it was not given for the purpose. */
    boolean exposesArrays;

    private final Set<ClassNode> lambdaTypes = new HashSet<>();
    private final Map<ClassNode, List<ClassNode>> receivers = new HashMap<>();
    private final Map<String, Callees> callees = new HashMap<>();
    private final Map<String, Optional<Set<String>>> jdkMethods = new HashMap<>();

    World(JvmFacts hierarchy, boolean isLibrary) {
        this.hierarchy = hierarchy;
        this.isLibrary = exposesArrays = isLibrary;
        List<Handle> handles = new ArrayList<>();
        for (ClassNode c : hierarchy.classes.values())
            for (MethodNode m : c.methods) {
                if (isMain(m) || m.name.equals("<clinit>") || isLibrary && isVisible(m.access)) roots.add(m);
                for (AbstractInsnNode insn : m.instructions)
                    if (insn instanceof InvokeDynamicInsnNode dynamic) noteDynamic(dynamic, handles);
            }
        for (ClassNode c : hierarchy.classes.values())
            if (isLibrary || (c.access & (ACC_ABSTRACT | ACC_INTERFACE)) == 0 || lambdaTypes.contains(c))
                noteReceiver(c);
        for (Handle handle : handles) noteHandle(handle);
    }

    static boolean isMain(MethodNode m) {
        return m.name.equals("main") && m.desc.equals("([Ljava/lang/String;)V") && (m.access & ACC_STATIC) != 0;
    }

    private static boolean isVisible(int access) { return (access & (ACC_PUBLIC | ACC_PROTECTED)) != 0; }

    /** A lambda has the type that its instruction gives, and those among the bootstrap's arguments. */
    private void noteDynamic(InvokeDynamicInsnNode insn, List<Handle> handles) {
        List<Object> parts = new ArrayList<>(List.of(insn.bsm, Type.getReturnType(insn.desc)));
        parts.addAll(List.of(insn.bsmArgs));
        for (Object part : parts) {
            if (part instanceof Handle handle && handle.getTag() >= H_INVOKEVIRTUAL) handles.add(handle);
            if (part instanceof Type type && type.getSort() == Type.OBJECT)
                lambdaTypes.add(hierarchy.classes.get(type.getInternalName()));
        }
    }

    private void noteHandle(Handle handle) {
        boolean isVirtual = handle.getTag() == H_INVOKEVIRTUAL || handle.getTag() == H_INVOKEINTERFACE;
        MethodInsnNode call = new MethodInsnNode(isVirtual ? INVOKEVIRTUAL : INVOKESPECIAL,
                handle.getOwner(), handle.getName(), handle.getDesc());
        roots.addAll(callees(call).targets());
        if (callees(call).mayLeave() && !handle.getOwner().startsWith("java/lang/invoke/")
                && !handle.getOwner().startsWith("java/lang/runtime/"))
            for (int p = 0; p < Type.getArgumentTypes(call.desc).length; p++) exposesArrays |= mayFill(call, p);
    }

    /** Objects of this class may exist. Outside code calls them through the types that it knows. */
    private void noteReceiver(ClassNode c) {
        Set<String> outside = new HashSet<>();
        for (ClassNode a : hierarchy.ancestors(c)) {
            receivers.computeIfAbsent(a, k -> new ArrayList<>()).add(c);
            outside.addAll(a.interfaces);
            if (a.superName != null) outside.add(a.superName);
        }
        outside.removeIf(hierarchy.classes::containsKey);
        for (ClassNode a : hierarchy.ancestors(c))
            for (MethodNode m : a.methods)
                if (isVisible(m.access) && (m.access & ACC_STATIC) == 0 && !m.name.equals("<init>"))
                    for (String type : outside) if (mayDeclare(type, m.name + m.desc)) roots.add(m);
    }

    /** Whether an outside type has such a method. A missing one may have any. */
    private boolean mayDeclare(String type, String signature) {
        return jdkMethods.computeIfAbsent(type, this::listMethods).map(all -> all.contains(signature)).orElse(true);
    }

    private Optional<Set<String>> listMethods(String type) {
        try {
            Class<?> c = Class.forName(type.replace('/', '.'), false, ClassLoader.getPlatformClassLoader());
            List<Method> methods = new ArrayList<>(List.of(c.getMethods()));
            for (; c != null; c = c.getSuperclass()) methods.addAll(List.of(c.getDeclaredMethods()));
            Set<String> all = new HashSet<>();
            for (Method m : methods)
                if (isVisible(m.getModifiers()) && !Modifier.isStatic(m.getModifiers()))
                    all.add(m.getName() + Type.getMethodDescriptor(m));
            return Optional.of(all);
        } catch (ClassNotFoundException | LinkageError e) {
            missing.add(JvmFacts.readable(type));
            return Optional.empty();
        }
    }

    Callees callees(MethodInsnNode call) {
        return callees.computeIfAbsent(call.getOpcode() + call.owner + "." + call.name + call.desc, k -> resolve(call));
    }

    private Callees resolve(MethodInsnNode call) {
        ClassNode owner = hierarchy.classes.get(call.owner);
        if (owner == null) return new Callees(Set.of(), true, false);
        boolean isDirect = hierarchy.isDirect(call);
        MethodNode resolved = hierarchy.lookup(owner, call, 0);
        // A namesake in another package does not override a method that only its own package sees.
        boolean isHidden = !isDirect && resolved != null && !isVisible(resolved.access);
        boolean mayLeave = isLibrary && !isDirect && (owner.access & ACC_FINAL) == 0
                && (resolved == null || isVisible(resolved.access) && (resolved.access & ACC_FINAL) == 0);
        boolean isDispatched = !isDirect;
        mayLeave |= !isDirect && !receivers.containsKey(owner); // as for an annotation, which the JDK implements
        Set<MethodNode> targets = new LinkedHashSet<>();
        for (ClassNode c : isDirect ? List.of(owner) : receivers.getOrDefault(owner, List.of())) {
            MethodNode found = hierarchy.lookup(c, call, isDirect ? 0 : ACC_STATIC | ACC_PRIVATE);
            mayLeave |= found == null || found.instructions.size() == 0 || inheritsFromOutside(c, call);
            targets.add(found);
            if (isHidden && !packageOf(c).equals(packageOf(owner))) {
                isDispatched = false;
                for (ClassNode a = c; a != null; a = hierarchy.superclass(a))
                    targets.add(JvmFacts.declared(a, call, ACC_STATIC | ACC_PRIVATE));
            }
        }
        targets.removeIf(m -> m == null || m.instructions.size() == 0);
        return new Callees(targets, mayLeave, isDispatched && (mayLeave || targets.size() > 1));
    }

    private static String packageOf(ClassNode c) { return c.name.substring(0, c.name.lastIndexOf('/') + 1); }

    /** A method of a superclass outside comes before any default method. */
    private boolean inheritsFromOutside(ClassNode start, MethodInsnNode call) {
        String above = null;
        for (ClassNode c = start; c != null; c = hierarchy.superclass(c)) {
            if (JvmFacts.declared(c, call, call.getOpcode() == INVOKESTATIC ? 0 : ACC_STATIC) != null) return false;
            above = c.superName;
        }
        return above != null && mayDeclare(above, call.name + call.desc);
    }

    /** Whether a call that leaves may store objects in the array that is its argument, counted from 0. */
    static boolean mayFill(MethodInsnNode call, int argument) {
        if (call.owner.equals("java/lang/System") && call.name.equals("arraycopy")) return argument == 2;
        return holdsObjects(Type.getArgumentTypes(call.desc)[argument]);
    }

    static boolean holdsObjects(Type type) {
        return type.getSort() == Type.ARRAY
                && (type.getDimensions() > 1 || type.getElementType().getSort() == Type.OBJECT);
    }

    /**
     * Whether a field may hold what the given code never wrote to it. Volatile fields are those that
     * atomic updaters write, and the JVM itself sets a constant string.
     */
    boolean isExposed(FieldInsnNode access) {
        for (ClassNode c : hierarchy.ancestors(hierarchy.classes.get(access.owner)))
            for (FieldNode f : c.fields)
                if (f.name.equals(access.name) && f.desc.equals(access.desc))
                    return (f.access & ACC_VOLATILE) != 0 || f.value instanceof String
                            || isLibrary && isVisible(f.access) && (f.access & ACC_FINAL) == 0;
        return true;
    }
}
