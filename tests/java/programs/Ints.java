import java.util.*;
import java.util.function.*;

/** A comment says what the analyses must find: "is" a constant, "in" an interval, or "dead". */
public class Ints extends Probe {
    static int never, twice = 3;
    int count;

    static void wrapping() {
        int max = Integer.MAX_VALUE, min = Integer.MIN_VALUE, minusOne = -1, seven = 7, many = 33, r;
        r = max + 1;
        see(r); // is -2147483648
        r = min / minusOne;
        see(r); // is -2147483648
        r = -min;
        see(r); // is -2147483648
        r = max * seven;
        see(r); // is 2147483641
        r = -seven / 2;
        see(r); // is -3
        r = -seven % 2;
        see(r); // is -1
        r = seven << many;
        see(r); // is 14
        r = -seven >> 1;
        see(r); // is -4
        r = minusOne >>> 28;
        see(r); // is 15
        r = minusOne >>> 32;
        see(r); // is -1
        r = seven << minusOne;
        see(r); // is -2147483648
        r = (seven ^ many) | (min & minusOne);
        see(r); // is -2147483610
        r = (byte) (many * seven);
        see(r); // is -25
        r = (char) minusOne;
        see(r); // is 65535
        r = (short) max;
        see(r); // is -1
    }

    static void ranges() {
        int n = any(), r;
        r = n & 255;
        see(r); // in 0 255
        r = n % 10;
        see(r); // in -9 9
        r = n >>> 24;
        see(r); // in 0 255
        r = (byte) n;
        see(r); // in -128 127
        r = (n & 7) * -3 + 1;
        see(r); // in -20 1
        r = (n & 1) + Integer.MAX_VALUE;
        see(r); // in -2147483648 2147483647
        r = new int[3].length;
        see(r); // in 0 2147483647
        if (n > 5 && n <= 20)
            see(n); // in 6 20
        if (n == 4)
            see(n); // is 4
    }

    static void loops() {
        int i, same = 9;
        for (i = 10; i < 1000; i++) {
            see(i); // in 10 999
            same = 18 - same;
        }
        see(i); // in 1000 1000
        see(same); // is 9
        for (int down = 50; down > 0; down -= 7)
            see(down); // in 1 50
        int limit = flip() ? 10 : 20;
        for (int row = 0; row < limit; row++)
            for (int column = 0; column < row; column++)
                see(column); // in 0 18
        int doubled = 1;
        for (int k = 0; k < 40; k++) {
            doubled *= 2;
            see(doubled);
        }
    }

    static void branches() {
        int mode = 2, r = 1;
        if (mode > 2) {
            r = 5;
            see(r); // dead
        }
        see(r); // is 1
        switch (mode) {
            case 1 -> r = 10;
            case 2, 3 -> r = 20;
            default -> r = 30;
        }
        see(r); // is 20
        int n = any() & 7;
        switch (n) {
            case 0, 1, 2:
                see(n); // in 0 2
                break;
            case 1000:
                see(n); // dead
                break;
            default:
                see(n); // in 3 7
        }
    }

    static void exceptions() {
        int step = 0, zero = 0;
        try {
            step = 1;
            if (flip()) throw new IllegalStateException();
            step = 2;
            step = 7 / zero;
        } catch (RuntimeException e) {
            see(step); // in 0 2
        }
    }

    static int square(int side) {
        see(side); // in 3 12
        return side * side;
    }

    static int answer(int half) { return half + half; }

    static int depth(int n) {
        see(n); // in 0 300
        return n < 300 ? depth(n + 1) : n;
    }

    static void calls() {
        int area = square(3) + square(12), r = answer(21);
        see(area); // in 18 288
        see(r); // is 42
        r = depth(0);
        see(r); // in 300 300
        r = never;
        see(r); // is 0
        r = twice;
        see(r); // in 0 3
        Ints counter = new Ints();
        while (counter.count < 200) counter.count++;
        r = counter.count;
        see(r);
    }

    interface Step {
        int apply(int n);

        default int again(int n) {
            see(n); // is 6
            return apply(apply(n));
        }
    }

    static class Still implements Step {
        public int apply(int n) { return 0; }
    }

    interface Sized { default int size() { return -1; } }

    static class Bag extends ArrayList<String> implements Sized { }

    static class Digits {
        public int applyAsInt(int n) {
            see(n);
            return n;
        }
    }

    static class Inherited extends Digits implements IntUnaryOperator { }

    static int referred(int n) {
        see(n);
        return n;
    }

    @java.lang.annotation.Retention(java.lang.annotation.RetentionPolicy.RUNTIME)
    @interface Weight { int grams(); }

    @Weight(grams = 40)
    static class Far extends other.Near {
        int hidden() { return 2; }
    }

    /** Each of these values is out of reach of an analysis that sees only the given classes' own calls. */
    static void outside() {
        Step step = flip() ? new Still() : n -> n + 100;
        int r = step.again(6);
        see(r);
        Sized bag = new Bag();
        r = bag.size();
        see(r);
        new Digits().applyAsInt(1);
        referred(1);
        java.util.stream.IntStream.of(77).map(new Inherited()).map(Ints::referred).sum();
        int[] cells = {1};
        Arrays.fill(cells, 8);
        r = cells[0];
        see(r);
        r = new Far().reveal();
        see(r);
        r = Far.class.getAnnotation(Weight.class).grams();
        see(r);
        r = (int) (1L << 33 | any());
        see(r);
    }

    public static void main(String[] args) {
        wrapping();
        loops();
        calls();
        for (int i = 0; i < 3000; i++) {
            ranges();
            if (i > 20) continue;
            branches();
            exceptions();
            outside();
        }
    }
}
