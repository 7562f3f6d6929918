import java.io.IOException;
import java.nio.file.Path;
import java.util.*;

/** A whole program in static single assignment form. Each statement becomes one fact. */
class Code {
    /** docs/reference/java-facts.md gives the columns. */
    enum Relation {
        root, start, block, jump, branch,
        move(1), literal(1), anyInt(1), arithmetic(1), convert(1), narrow(1), feedback(0),
        newObject, objectType, anyObject(1), checkCast(1),
        getField(1), putField, getStatic(1), putStatic, initial,
        invoke, target, virtual, actual, outcome(1), formal, exit,
        source, local;

        /** The column of the value that is the statement's only effect, or -1. */
        final int defined;

        Relation() { this(-1); }

        Relation(int defined) { this.defined = defined; }
    }

    /** A block, value, object or call site. It is named when it is first written. */
    static class Node {
        final String place;
        String word, name;
        Node replacement;

        /** The place is a class and a line, and the word says what the node is there. */
        Node(String place, String word) {
            this.place = place;
            this.word = word;
        }

        Node current() {
            Node node = this;
            while (node.replacement != null) node = node.replacement;
            if (node != this) replacement = node;
            return node;
        }
    }

    enum Kind { INT, REFERENCE, OTHER, WIDE }

    /** What one instruction computes, or what a slot holds where paths meet. */
    static class Value extends Node implements org.objectweb.asm.tree.analysis.Value {
        static final Value OTHER = new Value("", "", Kind.OTHER), WIDE = new Value("", "", Kind.WIDE);

        final Kind kind;
        boolean isTemporary = true;
        Integer literal;

        Value(String place, String word, Kind kind) {
            super(place, word);
            this.kind = kind;
        }

        boolean isTracked() { return kind == Kind.INT || kind == Kind.REFERENCE; }

        /** Takes the name of the first variable that holds it. */
        void christen(String variable) {
            if (!isTracked() || !isTemporary || variable == null) return;
            word = variable;
            isTemporary = false;
        }

        @Override public int getSize() { return kind == Kind.WIDE ? 2 : 1; }
    }

    static class Statement {
        final Relation relation;
        final Object[] cells;

        Statement(Relation relation, Object... cells) {
            this.relation = relation;
            this.cells = cells;
        }

        Object cell(int column) { return cells[column] instanceof Node node ? node.current() : cells[column]; }
    }

    final List<Statement> statements = new ArrayList<>();
    private final Map<String, Integer> namesakes = new HashMap<>();

    void add(Relation relation, Object... cells) { statements.add(new Statement(relation, cells)); }

    private String text(Object cell) {
        if (!(cell instanceof Node node)) return cell.toString();
        if (node.name == null) {
            String name = node.place + "/" + node.word;
            int count = namesakes.merge(name, 1, Integer::sum);
            node.name = count == 1 ? name : name + "#" + count;
        }
        return node.name;
    }

    void write(Path folder) throws IOException {
        Map<Relation, Set<String>> rows = new EnumMap<>(Relation.class);
        for (Relation relation : Relation.values()) rows.put(relation, new LinkedHashSet<>());
        for (Statement statement : statements) {
            StringJoiner row = new StringJoiner("\t");
            for (int i = 0; i < statement.cells.length; i++) row.add(text(statement.cell(i)));
            rows.get(statement.relation).add(row.toString());
        }
        for (Relation relation : Relation.values()) JvmFacts.write(folder, relation, rows.get(relation));
    }
}
