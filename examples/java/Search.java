import java.sql.*;
import java.util.Scanner;

public class Search {
    static String escape(String text) { return text.replace("'", "''"); }

    public static void run(Scanner in, Statement db) throws SQLException {
        String name = in.nextLine().trim();
        String tags = "'new'";
        while (in.hasNextLine())
            tags = tags + ", '" + escape(in.nextLine()) + "'";
        db.execute("SELECT * FROM item WHERE tag IN (" + tags + ")");
        db.execute("SELECT * FROM customer WHERE name = '" + name + "'");
    }
}
