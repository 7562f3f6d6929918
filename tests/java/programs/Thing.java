/** An object that knows which line made it. */
public class Thing {
    final String origin = Probe.caller();
    Thing next;

    Thing other(Thing given) { return given; }

    int size(int given) { return given; }
}
