import java.util.*;
import java.util.concurrent.atomic.AtomicInteger;

/** Prints what the test programs see: a class, a line, and an int or the place that made an object. */
public class Probe {
    private static final Set<String> seen = new HashSet<>();
    private static final Random random = new Random(1);
    private static final AtomicInteger fuel = new AtomicInteger();

    static String caller() {
        StackWalker.StackFrame frame = StackWalker.getInstance().walk(frames -> frames
                .filter(f -> !f.getClassName().equals("Probe") && !f.getMethodName().equals("<init>"))
                .findFirst().get());
        return frame.getFileName().replace(".java", ":") + frame.getLineNumber();
    }

    private static void print(String value) {
        String line = caller() + " " + value;
        if (seen.add(line)) System.out.println(line);
    }

    public static void see(int value) { print(Integer.toString(value)); }

    public static void see(Object value) { print(value instanceof Thing thing ? thing.origin : "other"); }

    public static int any() { return random.nextInt() >> random.nextInt(32); }

    public static boolean flip() { return random.nextBoolean(); }

    public static void refuel() { fuel.set(60); }

    public static boolean more() { return fuel.decrementAndGet() > 0; }
}
