package other;

public class Near {
    int hidden() { return 1; }

    public int reveal() { return hidden(); }

    public int twice() { return 2 * reveal(); }
}
