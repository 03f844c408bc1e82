//! The window's layout: a panel on the left, and a page's picture beside it.

use std::path::Path;
use std::rc::Rc;

use anyhow::Result;
use egui::Key;
use outcode::gpu::DeviceClipper;

use super::canvas::Frame;
use super::crowd_page::CrowdPage;
use super::flat_page::FlatPage;
use super::host::Host;
use super::mesh_page::MeshPage;
use super::order_page::OrderPage;
use super::widgets::{self, Page};

const PANEL_WIDTH: f32 = 300.0;

#[derive(Clone, Copy, PartialEq)]
enum Tab {
    Mesh,
    Crowd,
    Flat,
    Order,
}

const TABS: [(Tab, &str, Key); 4] = [
    (Tab::Mesh, "Mesh", Key::M),
    (Tab::Crowd, "Scene", Key::I),
    (Tab::Flat, "2D", Key::D),
    (Tab::Order, "Sorting", Key::S),
];

pub struct App {
    tab: Tab,
    mesh: MeshPage,
    crowd: CrowdPage,
    flat: FlatPage,
    order: OrderPage,
}

impl App {
    pub fn new(gpu: &DeviceClipper, host: Rc<dyn Host>) -> Result<Self> {
        Ok(Self {
            tab: Tab::Mesh,
            mesh: MeshPage::new(gpu, host)?,
            crowd: CrowdPage::default(),
            flat: FlatPage::default(),
            order: OrderPage::new()?,
        })
    }

    pub fn open(&mut self, input: &Path) {
        self.tab = Tab::Mesh;
        self.mesh.open(input);
    }

    fn page(&mut self) -> &mut dyn Page {
        match self.tab {
            Tab::Mesh => &mut self.mesh,
            Tab::Crowd => &mut self.crowd,
            Tab::Flat => &mut self.flat,
            Tab::Order => &mut self.order,
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui, frame: &mut Frame<'_>) {
        if let Some(file) = ui.input(|input| input.raw.dropped_files.first().cloned()) {
            self.open(file.path());
        }
        let margin = egui::Frame::side_top_panel(ui.style()).inner_margin(12);
        egui::Panel::left("panel")
            .exact_size(PANEL_WIDTH)
            .resizable(false)
            .frame(margin)
            .show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 1.0;
                    widgets::title(ui);
                    ui.add_space(8.0);
                    widgets::choice(ui, &mut self.tab, &TABS);
                });
                egui::ScrollArea::vertical().show(ui, |ui| self.page().panel(ui));
            });
        egui::CentralPanel::no_frame().show(ui, |ui| {
            // A window narrower than the panel leaves no room for a picture.
            if ui.max_rect().size().min_elem() >= 1.0 {
                self.page().picture(ui, frame);
            }
        });
    }
}
