// Uses OkHttp as the official Java client does, and prints what it sees.

import java.util.concurrent.TimeUnit;
import okhttp3.*;

public class OkHttpPhone {
  static final OkHttpClient http =
      new OkHttpClient.Builder().readTimeout(1, TimeUnit.MINUTES).build();

  public static void main(String[] arguments) throws Exception {
    String url = arguments[1] + "/socket.io/?EIO=4&transport=" + arguments[0];
    String connect = "40{\"ticket\":\"" + arguments[2] + "\",\"since\":\"" + arguments[3] + "\"}";
    if (arguments[0].equals("polling")) poll(url, connect);
    else listen(url, connect);
  }

  static void poll(String url, String connect) throws Exception {
    url += "&sid=" + send(new Request.Builder().url(url)).split("\"")[3];
    send(new Request.Builder().url(url).post(RequestBody.create(null, connect)));
    while (true) {
      for (String packet : send(new Request.Builder().url(url)).split("\u001e")) {
        System.out.println(packet);
      }
    }
  }

  static String send(Request.Builder request) throws Exception {
    try (Response response = http.newCall(request.build()).execute()) {
      if (response.code() != 200) end("status " + response.code());
      return response.body().string();
    }
  }

  // Like that client, it has no onClosing.
  static void listen(String url, String connect) {
    Request request = new Request.Builder().url(url).header("User-Agent", "An app").build();
    http.newWebSocket(request, new WebSocketListener() {
      public void onOpen(WebSocket socket, Response response) { socket.send(connect); }
      public void onMessage(WebSocket socket, String packet) { System.out.println(packet); }
      public void onClosed(WebSocket socket, int code, String reason) { end("closed"); }
      public void onFailure(WebSocket socket, Throwable error, Response response) { end("closed"); }
    });
  }

  static void end(String why) {
    System.out.println(why);
    System.exit(0);
  }
}
