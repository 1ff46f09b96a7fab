// A window that needs what no header names: an SVG loader, an icon theme, and the settings of the file chooser.
#include <gtk/gtk.h>

static const char LOGO[] = "<svg xmlns='http://www.w3.org/2000/svg' width='96' height='96'>"
                           "<circle cx='48' cy='48' r='44' fill='#3584e4'/>"
                           "<path d='M30 30l36 36m0-36L30 66' stroke='#fff' stroke-width='10'/></svg>";

static GdkPixbuf *load_logo(void) {
  g_autoptr(GError) error = NULL;
  g_autoptr(GInputStream) stream = g_memory_input_stream_new_from_data(LOGO, sizeof LOGO - 1, NULL);
  GdkPixbuf *logo = gdk_pixbuf_new_from_stream(stream, NULL, &error);
  if (!logo) g_error("%s", error->message);
  return logo;
}

// With --check, it reports what it has loaded once the window shows, and quits.
static void report(void) {
  g_autoptr(GdkPixbuf) icon = gtk_icon_theme_load_icon(gtk_icon_theme_get_default(), "weather-clear-symbolic", 32, 0, NULL);
  g_print("The window shows, %s\n", icon ? "with its icons" : "without icons");
  gtk_main_quit();
}

int main(int argc, char **argv) {
  gtk_init(&argc, &argv);
  GtkWidget *window = gtk_window_new(GTK_WINDOW_TOPLEVEL);
  GtkWidget *column = gtk_box_new(GTK_ORIENTATION_VERTICAL, 8);
  gtk_container_add(GTK_CONTAINER(column), gtk_image_new_from_pixbuf(load_logo()));
  gtk_box_pack_end(GTK_BOX(column), gtk_file_chooser_widget_new(GTK_FILE_CHOOSER_ACTION_OPEN), TRUE, TRUE, 0);
  gtk_container_add(GTK_CONTAINER(window), column);
  gtk_container_set_border_width(GTK_CONTAINER(window), 8);
  gtk_window_set_default_size(GTK_WINDOW(window), 640, 380);
  g_signal_connect(window, "destroy", gtk_main_quit, NULL);
  if (argc > 1 && g_str_equal(argv[1], "--check")) g_signal_connect_after(window, "map-event", report, NULL);
  gtk_widget_show_all(window);
  gtk_main();
}
