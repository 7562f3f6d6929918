import java.util.*;
import java.util.function.*;

/** "made" names the object of a line, and "holds" lists what the analysis must find, or says Top. */
public class Pointers extends Probe {
    static Thing shared;

    static class Maker extends Thing {
        @Override Thing other(Thing given) {
            return new Thing(); // made fresh
        }
    }

    static class Unused extends Thing {
        @Override Thing other(Thing given) {
            return new Thing();
        }
    }

    static class Cell { Thing content; }

    static class Failure extends RuntimeException { Thing culprit; }

    static void precise() {
        Thing a = new Thing(); // made a
        Thing b = new Maker(); // made b
        Thing t = a;
        see(t); // holds a
        t = b;
        see(t); // holds b
        t = flip() ? a : b;
        see(t); // holds a b
        if (t instanceof Maker maker)
            see(maker); // holds b
        t = b.other(a);
        see(t); // holds fresh
        shared = a;
        t = shared;
        see(t); // holds a
        Cell one = new Cell(), two = new Cell();
        one.content = a;
        two.content = b;
        t = two.content;
        see(t); // holds b
        Thing[][] grid = new Thing[1][1];
        grid[0][0] = a;
        t = grid[0][0];
        see(t); // holds a
    }

    static void bounded(int n) {
        Thing t = new Thing(); // made first
        if (n == 1) t = new Thing(); // made second
        if (n == 2) t = new Thing(); // made third
        if (n == 3) t = new Thing(); // made fourth
        if (n == 4) t = new Thing(); // made fifth
        see(t); // holds first second third fourth fifth
        if (n == 5) t = new Thing();
        see(t); // holds Top
    }

    static class Box { Thing content; }

    static void outside() {
        Box box = new Box();
        List<Box> boxes = new ArrayList<>(List.of(box));
        boxes.get(0).content = new Thing(); // made smuggled
        Thing t = box.content;
        see(t); // holds smuggled
        Thing[] from = {new Thing()}, to = {new Thing()};
        System.arraycopy(from, 0, to, 0, 1);
        t = to[0];
        see(t); // holds Top
        Supplier<Thing> supplier = () -> from[0];
        t = supplier.get();
        see(t); // holds Top
        try {
            Failure failure = new Failure();
            failure.culprit = new Thing(); // made culprit
            throw failure;
        } catch (Failure failure) {
            t = failure.culprit;
            see(t); // holds culprit
        }
    }

    public static void main(String[] args) {
        for (int i = 0; i < 12; i++) {
            precise();
            bounded(i);
            outside();
        }
    }
}
