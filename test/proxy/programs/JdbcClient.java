import java.sql.*;
import java.util.*;

/** Prints what MariaDB's JDBC driver sees. Arguments: user, password, the port with a database, the port without. */
public class JdbcClient {
  public static void main(String[] args) throws Exception {
    for (String options : List.of("", "useServerPrepStmts=true&useSsl=true&trustServerCertificate=true")) {
      try (Connection connection = open(args, args[2], options)) {
        runFusion(connection);
        runMixed(connection);
      }
    }
    try (Connection connection = open(args, args[3], "")) {
      runFusion(connection);
    }
  }

  static Connection open(String[] args, String port, String options) throws SQLException {
    String url = "jdbc:mariadb://127.0.0.1:" + port + "/?allowMultiQueries=true&" + options;
    return DriverManager.getConnection(url, args[0], args[1]);
  }

  static void runFusion(Connection connection) throws Exception {
    PreparedStatement listing = connection.prepareStatement("/* tool */ SHOW WORKSPACES IN GROUP ? ORDER BY Name LIMIT ?");
    for (String group : List.of("prod", "staging")) {
      listing.setString(1, group);
      listing.setInt(2, 2);
      System.out.println("names " + firstColumn(listing.executeQuery()));
    }
    Statement statement = connection.createStatement();
    statement.execute("WARN 'careful'");
    System.out.println("warning " + statement.getWarnings().getMessage());
    try {
      statement.execute("SHOW WORKSPACES IN GROUP nowhere");
    } catch (SQLException error) {
      System.out.println("errno " + error.getErrorCode() + ", valid " + connection.isValid(30));
    }
  }

  static void runMixed(Connection connection) throws Exception {
    Statement statement = connection.createStatement();
    statement.execute("CREATE TEMPORARY TABLE numbers (n INT)");
    connection.setAutoCommit(false);
    PreparedStatement insert = connection.prepareStatement("INSERT INTO numbers VALUES (?)");
    for (int number = 1; number <= 50; number++) {
      insert.setInt(1, number);
      insert.addBatch();
    }
    insert.executeBatch();

    List<String> script = new ArrayList<>();
    boolean more = statement.execute("SELECT SUM(n) FROM numbers; ECHO 'two'");
    for (; more; more = statement.getMoreResults()) script.addAll(firstColumn(statement.getResultSet()));
    System.out.println("script " + script);
    // The driver sends ROLLBACK only if the last reply, which was Fusion's, said that a transaction is open.
    connection.rollback();
    System.out.println("left " + firstColumn(statement.executeQuery("SELECT COUNT(*) FROM numbers")));

    Timer canceller = new Timer(true);
    canceller.schedule(new TimerTask() {
      public void run() {
        try {
          statement.cancel();
        } catch (SQLException error) {
          error.printStackTrace();
        }
      }
    }, 100, 1000);
    try {
      statement.execute("HANG");
    } catch (SQLException error) {
      System.out.println("cancelled " + error.getErrorCode());
    }
    canceller.cancel();
  }

  static List<String> firstColumn(ResultSet rows) throws SQLException {
    List<String> values = new ArrayList<>();
    while (rows.next()) values.add(rows.getString(1));
    return values;
  }
}
