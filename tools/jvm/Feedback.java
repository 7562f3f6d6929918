import java.util.*;
import java.util.function.Predicate;

/**
 * Puts a feedback statement on every cycle of int values that passes through arithmetic, since only
 * there can an analysis go on for ever. Cycles run through loops, calls and fields alike.
 *
 * <p>A feedback statement copies a value for the statements on its cycle. Others read the value
 * itself, so what follows a loop loses nothing if an analysis widens the copy.
 */
class Feedback {
    private static final int DEEPEST = 8;

    /** A statement reads the source in that column. The edge is a bound if it only narrows its target. */
    private record Edge(Vertex target, Code.Statement reader, int column, boolean isBound) { }

    /** A value; or a field or a method's result, whose value is null. */
    private static class Vertex {
        final Code.Value value;
        final List<Edge> edges = new ArrayList<>();
        Code.Statement arithmetic;
        boolean isCut;
        // Of the last search:
        int order, low, next;
        boolean isOnPath, closesCycle;
        List<Vertex> component;

        Vertex(Code.Value value) { this.value = value; }
    }

    private final Map<Object, Vertex> vertices = new LinkedHashMap<>();
    private final Map<Object, List<Object>> targets = new HashMap<>();
    private final Map<List<Object>, Object> formals = new HashMap<>();

    static void insert(Code code) {
        Feedback graph = new Feedback();
        for (Code.Statement s : code.statements) graph.survey(s);
        for (Code.Statement s : code.statements) graph.link(s);
        // A loop's bound lies on a cycle with its counter. Cutting the counter first spares the bound.
        cut(graph.vertices.values(), edge -> !edge.isBound(), 0);
        cut(graph.vertices.values(), edge -> true, 0);
        for (List<Vertex> component : findComponents(graph.vertices.values(), edge -> true)) {
            String trend = trend(component);
            for (Vertex vertex : component) if (vertex.isCut) copy(code, vertex, trend);
        }
    }

    private void survey(Code.Statement s) {
        if (s.relation == Code.Relation.target)
            targets.computeIfAbsent(s.cell(0), k -> new ArrayList<>()).add(s.cell(1));
        if (s.relation == Code.Relation.formal) formals.put(List.of(s.cell(0), s.cell(1)), s.cell(2));
    }

    private Vertex vertex(Object key) {
        return vertices.computeIfAbsent(key, k -> new Vertex(k instanceof Code.Value value ? value : null));
    }

    private static boolean isInt(Object cell) { return cell instanceof Code.Value v && v.kind == Code.Kind.INT; }

    private void read(Code.Statement s, int column, Object to) {
        boolean isBound = s.relation == Code.Relation.narrow && column == 4;
        if (isInt(s.cell(column))) vertex(s.cell(column)).edges.add(new Edge(vertex(to), s, column, isBound));
    }

    private void fetch(Object from, Object to) {
        if (isInt(to)) vertex(from).edges.add(new Edge(vertex(to), null, 0, false));
    }

    private void link(Code.Statement s) {
        int last = s.cells.length - 1;
        switch (s.relation) {
            case move, convert, putStatic, exit -> read(s, last, s.cell(1));
            case putField -> read(s, last, s.cell(2));
            case getField, getStatic -> fetch(s.cell(last), s.cell(1));
            case arithmetic, narrow -> {
                read(s, 3, s.cell(1));
                read(s, 4, s.cell(1));
            }
            case actual -> {
                for (Object method : targets.getOrDefault(s.cell(0), List.of()))
                    read(s, 2, formals.get(List.of(method, s.cell(1))));
            }
            case outcome -> {
                for (Object method : targets.getOrDefault(s.cell(0), List.of())) fetch(method, s.cell(1));
            }
            default -> { }
        }
        if (s.relation == Code.Relation.arithmetic || s.relation == Code.Relation.convert)
            vertex(s.cell(1)).arithmetic = s;
    }

    /**
     * Cuts each component at its head, and then what is left of it, as in Bourdoncle's weak
     * topological order (FMPA 1993). A tangle deeper than loops nest is cut in one go, in linear time.
     */
    private static void cut(Collection<Vertex> among, Predicate<Edge> counts, int depth) {
        for (List<Vertex> component : findComponents(among, counts.and(edge -> !edge.target().isCut))) {
            List<Vertex> heads = component.stream().filter(vertex -> vertex.closesCycle).toList();
            if (heads.isEmpty() || component.stream().allMatch(vertex -> vertex.arithmetic == null)) continue;
            for (Vertex head : depth < DEEPEST ? heads.subList(0, 1) : heads) head.isCut = true;
            if (depth < DEEPEST) cut(component, counts, depth + 1);
        }
    }

    /**
     * Tarjan's strongly connected components, each in the order of its visits. It also marks a value
     * on each cycle. Other vertices than these must have a component from an earlier search.
     */
    private static List<List<Vertex>> findComponents(Collection<Vertex> among, Predicate<Edge> counts) {
        for (Vertex vertex : among) {
            vertex.order = vertex.next = 0;
            vertex.closesCycle = false;
            vertex.component = null;
        }
        List<List<Vertex>> components = new ArrayList<>();
        Deque<Vertex> path = new ArrayDeque<>(), open = new ArrayDeque<>();
        int visited = 0;
        for (Vertex root : among) {
            if (root.order == 0) path.push(root);
            while (!path.isEmpty()) {
                Vertex vertex = path.peek();
                if (vertex.order == 0) {
                    vertex.order = vertex.low = ++visited;
                    vertex.isOnPath = true;
                    open.push(vertex);
                }
                if (vertex.next < vertex.edges.size()) {
                    Edge edge = vertex.edges.get(vertex.next++);
                    if (counts.test(edge)) follow(vertex, edge.target(), path);
                    continue;
                }
                path.pop().isOnPath = false;
                if (vertex.low == vertex.order) components.add(close(vertex, open));
                else path.peek().low = Math.min(path.peek().low, vertex.low);
            }
        }
        return components;
    }

    private static void follow(Vertex from, Vertex to, Deque<Vertex> path) {
        if (to.order == 0) path.push(to);
        else if (to.component == null) from.low = Math.min(from.low, to.order);
        if (to.isOnPath) (to.value != null ? to : from).closesCycle = true;
    }

    private static List<Vertex> close(Vertex first, Deque<Vertex> open) {
        List<Vertex> component = new ArrayList<>();
        while (first.component == null) {
            open.peek().component = component;
            component.add(open.pop());
        }
        Collections.reverse(component);
        return component;
    }

    /** "up" if all the arithmetic adds literals that are not negative, "down" for the opposite, or "any". */
    private static String trend(List<Vertex> component) {
        boolean rises = false, falls = false;
        for (Vertex vertex : component) {
            Code.Statement s = vertex.arithmetic;
            if (s == null) continue;
            Integer step = s.relation == Code.Relation.arithmetic ? ((Code.Value) s.cell(4)).literal : null;
            if (step == null || !List.of("+", "-").contains(s.cell(2))) return "any";
            int sign = Integer.signum(step) * (s.cell(2).equals("+") ? 1 : -1);
            rises |= sign > 0;
            falls |= sign < 0;
        }
        return rises == falls ? "any" : rises ? "up" : "down";
    }

    private static void copy(Code code, Vertex vertex, String trend) {
        Code.Value copy = new Code.Value(vertex.value.place, vertex.value.word + " again", Code.Kind.INT);
        code.add(Code.Relation.feedback, copy, trend, vertex.value);
        for (Edge edge : vertex.edges)
            if (edge.target().component == vertex.component) edge.reader().cells[edge.column()] = copy;
    }
}
