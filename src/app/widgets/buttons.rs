//! The kinds of button, each with a look of its own: a tab is underlined, a toggle is a pill with a tick, a choice
//! among a few is a joined bar, a menu has a chevron, and a tool is an icon over its name.

use eframe::egui::containers::menu::MenuConfig;
use eframe::egui::{
    Align2, Atom, AtomExt, Button, Color32, CornerRadius, Popup, PopupCloseBehavior, Rect, Response, RichText, Role,
    Stroke, TextWrapMode, Ui, UiKind, UiStackInfo, Vec2, WidgetInfo, WidgetText, vec2,
};

use super::icons::Icon;
use super::{bold, style};
use crate::base::Choice;

fn ink(ui: &Ui, response: &Response) -> Color32 {
    if response.enabled() { ui.visuals().text_color() } else { ui.visuals().weak_text_color().gamma_multiply(0.6) }
}

fn room_for_icon() -> Atom<'static> {
    Atom::default().atom_size(vec2(8.0, 8.0))
}

pub fn tab(ui: &mut Ui, label: &str, is_open: bool) -> Response {
    text_tab(ui, if is_open { bold(label) } else { bold(label).weak() }, is_open)
}

/// A tab whose text has a style of its own.
pub fn text_tab(ui: &mut Ui, text: RichText, is_open: bool) -> Response {
    let label = text.text().to_owned();
    let response = ui.add(Button::new(text).frame_when_inactive(false).wrap_mode(TextWrapMode::Extend));
    response.widget_info(|| WidgetInfo::selected(Role::Button, response.enabled(), is_open, &label));
    if is_open {
        ui.painter().hline(
            response.rect.shrink(4.0).x_range(),
            response.rect.bottom(),
            Stroke::new(2.5, ui.visuals().hyperlink_color),
        );
    }
    response
}

pub fn pill(ui: &mut Ui, label: &str, is_on: bool) -> Response {
    let outline = Stroke::new(1.0, if is_on { style::ACCENT } else { ui.visuals().widgets.hovered.bg_fill });
    let button = Button::selectable(is_on, (room_for_icon(), label)).corner_radius(12).frame_when_inactive(true);
    let response =
        ui.add(if is_on { button } else { button.fill(Color32::TRANSPARENT) }.stroke(outline)).accessible_name(label);
    let middle = response.rect.left_center() + vec2(ui.spacing().button_padding.x + 5.0, 0.0);
    if is_on {
        Icon::Tick.paint(ui.painter(), middle, ink(ui, &response));
    } else {
        ui.painter().circle_stroke(middle, 3.0, outline);
    }
    response
}

/// A joined bar as wide as the room, of which at most one part is chosen. Returns each part's response.
pub fn segments<T: Choice>(ui: &mut Ui, options: &[(T, &str)], chosen: T) -> Vec<(T, Response)> {
    let width = (ui.available_width() + 1.0) / options.len() as f32 - 1.0;
    let row = ui.horizontal(|ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (1.0, 2.0);
        let part = |(i, &(option, label)): (usize, &(T, &str))| {
            let [left, right] = [0, options.len() - 1].map(|end| if i == end { 6 } else { 0 });
            let button = Button::new(label).selected(option == chosen).corner_radius(CornerRadius {
                nw: left,
                sw: left,
                ne: right,
                se: right,
            });
            (option, ui.add_sized([width.floor(), 24.0], button).on_hover_text(option.help()))
        };
        options.iter().enumerate().map(part).collect()
    });
    row.inner
}

/// A button that is only an icon. `name` is what a screen reader calls it.
pub fn icon_button(ui: &mut Ui, icon: Icon, name: &str, size: Vec2) -> Response {
    let response = ui.add_sized(size, Button::new("").frame_when_inactive(false).small()).accessible_name(name);
    icon.paint(ui.painter(), response.rect.center(), ink(ui, &response));
    response
}

/// A quiet icon at a given place, over whatever is there.
pub fn corner_button(ui: &mut Ui, rect: Rect, icon: Icon, name: &str) -> Response {
    let response =
        ui.place(rect, Button::new("").frame_when_inactive(false).small().min_size(rect.size())).accessible_name(name);
    let is_lit = response.hovered() || response.has_focus();
    icon.paint(
        ui.painter(),
        rect.center(),
        if is_lit { ui.visuals().text_color() } else { ui.visuals().weak_text_color() },
    );
    response
}

pub fn tool_button(ui: &mut Ui, icon: Icon, name: &str, is_on: bool) -> Response {
    let galley = ui.painter().layout_no_wrap(name.into(), style::font(11.0, false), Color32::PLACEHOLDER);
    let response =
        ui.add_sized([(galley.size().x + 10.0).max(40.0), 38.0], Button::selectable(is_on, "")).accessible_name(name);
    let colour = ink(ui, &response);
    icon.paint(ui.painter(), response.rect.center_top() + vec2(0.0, 13.0), colour);
    let place = Align2::CENTER_BOTTOM.anchor_size(response.rect.center_bottom() - vec2(0.0, 1.0), galley.size());
    ui.painter().galley(place.min, galley, colour);
    response
}

/// A button with a chevron, and its menu. Returns the button's response.
pub fn menu(ui: &mut Ui, label: impl Into<WidgetText>, contents: impl FnOnce(&mut Ui)) -> Response {
    let label = label.into();
    let response =
        ui.add(Button::new(label.clone()).right_text(room_for_icon()).truncate()).accessible_name(label.text());
    Icon::Down.paint(
        ui.painter(),
        response.rect.right_center() - vec2(ui.spacing().button_padding.x + 3.0, 0.0),
        ink(ui, &response),
    );
    lasting_menu(&response, contents);
    response
}

/// Gives a button a menu that stays open while its options are changed, and stays where it opened even if that moves
/// the button.
pub fn lasting_menu(button: &Response, contents: impl FnOnce(&mut Ui)) {
    let is_open = Popup::is_id_open(&button.ctx, Popup::default_response_id(button));
    let anchor = button.ctx.data_mut(|data| {
        let anchor = data.get_temp_mut_or(button.id.with("anchor"), button.rect);
        *anchor = if is_open { *anchor } else { button.rect };
        *anchor
    });
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    Popup::menu(button)
        .anchor(anchor)
        .close_behavior(config.close_behavior)
        .style(config.style.clone())
        .info(UiStackInfo::new(UiKind::Menu).with_tag_value(MenuConfig::MENU_CONFIG_TAG, config))
        .show(contents);
}
