import java.util.*;

/** Removes the values and blocks of one method that say nothing. */
class Pruning {
    static List<Code.Statement> prune(List<Code.Statement> statements) {
        replaceCopies(statements);
        List<Code.Statement> used = withoutUnused(statements);
        joinBlocks(used);
        return used;
    }

    /** A value that is only ever moved from one other is that other (Aycock and Horspool, CC 2000). */
    private static void replaceCopies(List<Code.Statement> statements) {
        Map<Code.Node, List<Code.Node>> sources = new LinkedHashMap<>();
        for (Code.Statement s : statements)
            if (s.relation == Code.Relation.move)
                sources.computeIfAbsent((Code.Node) s.cells[1], k -> new ArrayList<>()).add((Code.Node) s.cells[2]);
        while (sources.entrySet().removeIf(entry -> replaceCopy(entry.getKey(), entry.getValue()))) continue;
        statements.removeIf(s -> s.relation == Code.Relation.move
                && (s.cell(1) != s.cells[1] || s.cell(1) == s.cell(2)));
    }

    private static boolean replaceCopy(Code.Node to, List<Code.Node> sources) {
        Code.Node only = null;
        for (Code.Node source : sources) {
            Code.Node from = source.current();
            if (from == to || from == only) continue;
            if (only != null) return false;
            only = from;
        }
        to.replacement = only;
        return only != null;
    }

    private static List<Code.Statement> withoutUnused(List<Code.Statement> statements) {
        Map<Object, List<Code.Statement>> definitions = new HashMap<>();
        Deque<Code.Statement> pending = new ArrayDeque<>();
        for (Code.Statement s : statements) {
            if (s.relation.defined < 0) pending.add(s);
            else definitions.computeIfAbsent(s.cell(s.relation.defined), k -> new ArrayList<>()).add(s);
        }
        while (!pending.isEmpty()) {
            Code.Statement s = pending.pop();
            for (int i = 0; i < s.cells.length; i++)
                if (definitions.containsKey(s.cell(i))) pending.addAll(definitions.remove(s.cell(i)));
        }
        List<Code.Statement> used = new ArrayList<>(statements);
        used.removeIf(s -> s.relation.defined >= 0 && definitions.containsKey(s.cell(s.relation.defined)));
        return used;
    }

    /** A block whose only way out is the only way into another becomes part of that one. */
    private static void joinBlocks(List<Code.Statement> statements) {
        Map<Object, Integer> entrances = new HashMap<>(), exits = new HashMap<>();
        for (Code.Statement s : statements) {
            if (s.relation != Code.Relation.jump && s.relation != Code.Relation.branch) continue;
            exits.merge(s.cells[0], 1, Integer::sum);
            entrances.merge(s.cells[1], 1, Integer::sum);
        }
        statements.removeIf(s -> {
            boolean joins = s.relation == Code.Relation.jump && exits.get(s.cells[0]) == 1
                    && entrances.get(s.cells[1]) == 1;
            if (joins) ((Code.Node) s.cells[0]).replacement = (Code.Node) s.cells[1];
            return joins;
        });
    }
}
