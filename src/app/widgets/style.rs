//! Fonts, colours and spacing.

use eframe::egui::style::Widgets;
use eframe::egui::{self, Color32, Context, CornerRadius, FontData, FontFamily, FontId, Stroke, TextStyle, vec2};

use super::paint::colour;
use crate::app::session::Preferences;
use crate::plot::{FONTS, Theme};

pub const ACCENT: Color32 = Color32::from_rgb(0x1f, 0x74, 0xc4);
const BOLD: &str = "bold";

pub fn font(size: f32, bold: bool) -> FontId {
    FontId::new(size, if bold { FontFamily::Name(BOLD.into()) } else { FontFamily::Proportional })
}

pub fn theme_of(ui: &egui::Ui) -> Theme {
    if ui.visuals().dark_mode { Theme::Dark } else { Theme::Light }
}

pub fn install(context: &Context, preferences: &Preferences) {
    let mut fonts = egui::FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, bytes, is_bold) in [("Inter", FONTS[0], false), ("Inter bold", FONTS[1], true)] {
        fonts.font_data.insert(name.into(), FontData::from_static(bytes).into());
        fonts.families.insert(font(0.0, is_bold).family, [vec![name.into()], fallbacks.clone()].concat());
    }
    context.set_fonts(fonts);
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.style_mut_of(egui::Theme::Dark, |style| dress(style, Theme::Dark));
    context.style_mut_of(egui::Theme::Light, |style| dress(style, Theme::Light));
    follow(context, preferences);
}

pub fn follow(context: &Context, preferences: &Preferences) {
    context.set_theme(if preferences.theme == Theme::Dark { egui::Theme::Dark } else { egui::Theme::Light });
}

fn dress(style: &mut egui::Style, theme: Theme) {
    let palette = theme.palette();
    let shade = |share: f32| colour(palette.page.towards(palette.quiet_text, share));
    style.text_styles.extend([
        (TextStyle::Small, font(11.5, false)),
        (TextStyle::Body, font(13.5, false)),
        (TextStyle::Button, font(13.5, false)),
        (TextStyle::Heading, font(19.0, true)),
    ]);
    style.spacing.item_spacing = vec2(7.0, 6.0);
    style.spacing.button_padding = vec2(9.0, 3.5);
    style.spacing.interact_size.y = 24.0;
    style.spacing.tooltip_width = 340.0;
    // Bright enough to say that there is more below.
    style.spacing.scroll = egui::style::ScrollStyle {
        floating_width: 4.0,
        dormant_handle_opacity: 0.45,
        active_handle_opacity: 0.45,
        dormant_background_opacity: 0.5,
        foreground_color: true,
        ..egui::style::ScrollStyle::thin()
    };
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    (visuals.panel_fill, visuals.window_fill) = (shade(0.055), shade(0.07));
    (visuals.faint_bg_color, visuals.extreme_bg_color) = (shade(0.11), colour(palette.page));
    visuals.weak_text_color = Some(colour(palette.quiet_text));
    visuals.warn_fg_color = colour(palette.caution);
    visuals.error_fg_color =
        Color32::from_hex(if theme == Theme::Dark { "#ff8a7a" } else { "#b3261e" }).expect("a colour");
    visuals.hyperlink_color = colour(palette.observed);
    visuals.selection.bg_fill = shade(0.1).lerp_to_gamma(ACCENT, if theme == Theme::Dark { 0.6 } else { 0.25 });
    visuals.selection.stroke = Stroke::new(1.0, colour(palette.text));
    visuals.window_stroke = Stroke::new(1.0, colour(palette.rule));
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.slider_trailing_fill = true;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.bg_stroke = visuals.window_stroke;
    let Widgets { noninteractive, inactive, hovered, active, open } = widgets;
    for (state, fill) in [(noninteractive, 0.055), (inactive, 0.19), (hovered, 0.29), (active, 0.36), (open, 0.25)] {
        (state.bg_fill, state.weak_bg_fill) = (shade(fill), shade(fill));
        state.fg_stroke.color = colour(palette.text);
        (state.corner_radius, state.expansion) = (CornerRadius::same(5), 0.0);
    }
}
