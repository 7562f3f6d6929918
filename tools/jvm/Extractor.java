import static org.objectweb.asm.Opcodes.*;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.*;
import java.util.*;
import java.util.zip.ZipException;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.*;
import org.objectweb.asm.tree.analysis.AnalyzerException;

/**
 * The work of ooddl-java, which has checked the arguments: "program" or "library", the folder to
 * write, and the inputs. Nothing is written until all of those have been read.
 */
public class Extractor {
    private static final int MISSING_SHOWN = 3;

    /** Pointers are read without debugging tables, whose labels would change the names in their facts. */
    private final JvmFacts pointers = new JvmFacts(), hierarchy = new JvmFacts();
    private final Code code = new Code();

    public static void main(String[] args) {
        Extractor extractor = new Extractor();
        try {
            for (int i = 2; i < args.length; i++) extractor.read(args[i]);
            extractor.extract(args[0].equals("library"));
            extractor.write(args[1]);
        } catch (InvalidPathException e) {
            fail("the locale cannot spell " + e.getInput() + "; try LC_ALL=C.UTF-8");
        }
    }

    private static void fail(String message) {
        System.err.println("ooddl-java: error: " + message);
        System.exit(1);
    }

    private static void warn(String message) { System.err.println("ooddl-java: warning: " + message); }

    private void read(String input) {
        if (!Files.exists(Path.of(input))) fail("cannot read " + input + ": no such file or folder");
        try {
            JvmFacts.read(Path.of(input), (name, bytes) -> define(input, name, bytes));
        } catch (ZipException e) {
            fail(input + " is neither a jar nor a folder of classes: " + e.getMessage());
        } catch (IOException | UncheckedIOException e) {
            fail("cannot read " + input + ": " + e);
        }
    }

    private void define(String input, String name, byte[] bytes) {
        try {
            pointers.define(bytes);
            hierarchy.define(bytes, 0);
        } catch (RuntimeException e) {
            fail(input + ": " + name + " is damaged, or too new for this ASM: " + e.getMessage());
        }
    }

    private void extract(boolean isLibrary) {
        Collection<ClassNode> classes = hierarchy.classes.values();
        if (classes.isEmpty()) fail("the inputs hold no class");
        if (!isLibrary && classes.stream().flatMap(c -> c.methods.stream()).noneMatch(World::isMain))
            fail("no class has a main method; use --library to start from every public method");
        for (ClassNode c : classes) hierarchy.index(c);
        World world = new World(hierarchy, isLibrary);
        for (ClassNode c : classes) translate(world, c);
        Feedback.insert(code);
        try {
            pointers.extract();
        } catch (AnalyzerException e) {
            fail("invalid bytecode: " + e.getMessage());
        }
        if (classes.stream().noneMatch(Flow::hasNames))
            warn("the classes were compiled without -g, so variables are named local0, local1, ...");
        if (!world.missing.isEmpty())
            warn("supertypes that are neither given nor in the JDK: " + world.missing.size() + ", such as "
                    + String.join(", ", world.missing.stream().limit(MISSING_SHOWN).toList()));
    }

    private void translate(World world, ClassNode c) {
        for (FieldNode f : c.fields)
            if (Type.getType(f.desc).getSort() <= Type.INT)
                code.add(Code.Relation.initial, JvmFacts.readable(c.name + "." + f.name),
                        (f.access & ACC_STATIC) != 0 && f.value != null ? f.value : 0);
        for (MethodNode m : c.methods) {
            try {
                if (m.instructions.size() > 0) code.statements.addAll(new Flow(world, c, m).translate());
            } catch (AnalyzerException e) {
                fail("invalid bytecode in " + hierarchy.methodNames.get(m) + ": " + e.getMessage());
            }
        }
    }

    private void write(String name) {
        try {
            Path folder = Files.createDirectories(Path.of(name));
            pointers.write(folder);
            code.write(folder);
            Files.writeString(folder.resolve("analyses.oodl"),
                    "import java.constants\nimport java.intervals\nimport java.pointsto\n");
        } catch (IOException e) {
            fail("cannot write to " + name + ": " + e);
        }
    }
}
