public class Shop {
    static class Item { }
    static class Gift extends Item { }

    static int sold;

    static int price(int count) {
        int unit = 3, total = 0;
        int fee = 2 * unit;
        for (int i = 0; i < count; i++)
            total = fee + unit * i;
        return total / count;
    }

    public static void main(String[] args) {
        Item item = new Item();
        if (args.length > 0) item = new Gift();
        sold = price(item instanceof Gift ? 0 : 20);
    }
}
