package org.freefactory.web.page;

import static java.nio.charset.StandardCharsets.UTF_8;

import gg.jte.ContentType;
import gg.jte.TemplateEngine;
import gg.jte.output.StringOutput;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.servlet.http.HttpServletRequest;
import javax.servlet.http.HttpServletResponse;
import org.eclipse.jetty.http.BadMessageException;
import org.freefactory.keep.Keep;
import org.freefactory.manifest.TreePath;
import org.freefactory.text.Printable;
import org.freefactory.web.login.Visitor;

/** One request, whom it is from, and its reply. */
public record Visit(HttpServletRequest request, HttpServletResponse response, Visitor visitor) {
  private static final TemplateEngine TEMPLATES =
      TemplateEngine.createPrecompiled(ContentType.Html);

  /**
   * What every page is told besides its own matter.
   *
   * @param user empty for one who has not logged in
   * @param proof for its forms to send back
   */
  public record Frame(String title, String section, String user, String proof) {}

  public Keep keep() {
    return visitor.keep();
  }

  public void answerBy(Page page) throws IOException {
    visitor.act(() -> page.answer(this));
  }

  /** The first name in the address, which chooses the page. */
  public String section() {
    return request.getRequestURI().replaceFirst("^/", "").split("/", 2)[0];
  }

  /** The names after the first. */
  public TreePath path() {
    List<String> names = Links.decode(request.getRequestURI());
    return new TreePath(names.subList(Math.min(1, names.size()), names.size()));
  }

  /** The path and the query, to come back to. */
  public String address() {
    return request.getRequestURI()
        + (request.getQueryString() == null ? "" : "?" + request.getQueryString());
  }

  /** This console as the visitor reached it. */
  public String origin() {
    return request.getScheme() + "://" + request.getServerName() + ":" + request.getServerPort();
  }

  /** Empty if it is missing. */
  public String parameter(String name) {
    try {
      return Objects.requireNonNullElse(request.getParameter(name), "");
    } catch (BadMessageException e) {
      throw new IllegalArgumentException("Its parameters are malformed, or too long", e);
    }
  }

  /** Returns a parameter that is a whole number, and not negative. */
  public int number(String name, int fallback) {
    String text = parameter(name).strip();
    if (!text.matches("\\d{0,9}")) {
      throw new IllegalArgumentException(
          "The " + name + " must be a whole number, not '" + Printable.of(text) + "'");
    }
    return text.isEmpty() ? fallback : Integer.parseInt(text);
  }

  /** Tells a browser from {@code curl}. */
  public boolean wantsPage() {
    return Objects.requireNonNullElse(request.getHeader("Accept"), "").contains("text/html");
  }

  /** Replies with a template, which gets {@code frame} and {@code page}. */
  public void render(String template, String title, Object page) throws IOException {
    Frame frame =
        new Frame(
            title,
            section(),
            visitor.isKnown() ? keep().user() : "",
            visitor.isKnown() ? visitor.proof() : "");
    StringOutput html = new StringOutput();
    TEMPLATES.render(template + ".jte", Map.of("frame", frame, "page", page), html);
    send("text/html; charset=utf-8", html.toString().getBytes(UTF_8));
  }

  public void fail(Problem problem) throws IOException {
    response.setStatus(problem.status());
    if (wantsPage()) {
      render("problem", problem.title(), problem);
    } else {
      sendText(problem.cause());
    }
  }

  public void sendText(String line) throws IOException {
    send("text/plain; charset=utf-8", (line + "\n").getBytes(UTF_8));
  }

  public void send(String type, byte[] body) throws IOException {
    response.setContentType(type);
    response.setContentLength(body.length);
    response.getOutputStream().write(body);
  }

  public void redirect(String address) {
    response.setStatus(HttpServletResponse.SC_SEE_OTHER);
    response.setHeader("Location", address);
  }
}
