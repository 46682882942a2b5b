//! Where to search for violated cycles of any length, and how far.

use std::cmp::Reverse;

use ottimo_core::Interrupted;
use rayon::prelude::*;

use super::candidates::Candidates;
use super::request::Request;
use super::rows::scramble;
use super::search::{Findings, Kind, Network, Scope, Search};

/// The extra length of an edge in the choice of paths: few edges make sparser, stronger rows.
const TOLL: f64 = 1e-2;
/// In a wide search the toll is this share of the largest violation. More would hide the cycles of a
/// hundred edges that a large grid needs.
const TOLL_SHARE: f64 = 0.003;
/// The leads with at least this share of the largest violation are followed first.
const STRONG_LEAD: f64 = 0.5;
/// A search nearby scans at least this many nodes, which finds the squares of a grid.
const LEAST_NODES: usize = 4;
/// The searches nearby may take this many budgets. On a dense graph they find most rows, and scan an arc
/// several times faster than a wide search does.
const NEARBY_BUDGETS: usize = 6;
/// The searches nearby whose cycles are held at once.
const NEARBY_BATCH: usize = 1024;
/// The searches of a survey between two looks at the budget.
const SURVEY_BATCH: usize = 16;
/// A batch of wide searches has one for this many nodes. Closer ones would find the same cycles.
const NODES_A_LEAD: usize = 400;
/// The arcs of a batch from which threads gain more than it costs to wake them.
const PARALLEL_WORK: usize = 10_000;

/// The searches at one point.
pub(super) struct Cycles<'a> {
    request: Request<'a>,
    network: Network,
    /// Nodes, one of which is on every violated cycle, in a random order.
    sources: Vec<u32>,
    /// One for each thread.
    searches: Vec<Search>,
    /// The arcs scanned so far, and by each search of the last batch on average.
    work: usize,
    mean_work: usize,
}

impl<'a> Cycles<'a> {
    pub(super) fn new(request: Request<'a>) -> Self {
        let Request { graph, x, .. } = request;
        let turn = |node: u32| turn(request.seed, node);
        let (mut is_source, mut sources) = (vec![false; graph.nodes()], Vec::new());
        for [a, b] in request.forest.suspects(graph, x, request.threshold) {
            if !is_source[a as usize] && !is_source[b as usize] {
                let node = if turn(a) < turn(b) { a } else { b };
                is_source[node as usize] = true;
                sources.push(node);
            }
        }
        sources.sort_by_cached_key(|&node| turn(node));
        let searches = vec![Search::default(); rayon::current_num_threads()];
        Self { request, network: Network::new(graph, x), sources, searches, work: 0, mean_work: 0 }
    }

    /// The number of nodes from which searches start.
    pub(super) fn sources(&self) -> usize {
        self.sources.len()
    }

    /// Looks around every source: at its neighbours and as many nodes again, which meets cycles of five.
    pub(super) fn search_nearby(&mut self, found: &mut Candidates) -> Result<(), Interrupted> {
        let degree = (2 * self.request.x.len()).div_ceil(self.request.graph.nodes());
        let share = NEARBY_BUDGETS * self.request.budget / self.sources.len().max(1);
        let reach = LEAST_NODES * degree + share.min(2 * degree * degree);
        let kind = Kind::Nearby { arcs: reach };
        let scope = Scope { threshold: self.request.threshold, toll: TOLL, kind };
        self.mean_work = reach;
        for batch in self.sources.clone().chunks(NEARBY_BATCH) {
            let findings = self.search(batch, scope)?;
            findings.cycles().for_each(|codes| found.offer(codes));
        }
        Ok(())
    }

    /// Finds where violated cycles are left, and looks for ones with few edges there. If the request is
    /// exact, returns the largest violation, or the threshold if that is more.
    pub(super) fn search_everywhere(
        &mut self,
        found: &mut Candidates,
    ) -> Result<Option<f64>, Interrupted> {
        let before = found.len();
        let survey = self.survey()?;
        let violations = survey.leads.iter().map(|lead| lead.0);
        let violation = violations.reduce(f64::max).unwrap_or(self.request.threshold);
        self.follow(&self.spread(&survey.leads, violation), TOLL_SHARE * violation, found)?;
        // The cycles of a survey have needlessly many edges, so they are the last resort.
        if found.len() == before {
            survey.cycles().for_each(|codes| found.offer(codes));
        } else if self.request.is_exact {
            found.offer_most_violated(survey.cycles());
        }
        Ok(self.request.is_exact.then_some(violation))
    }

    /// Searches without tolls, once from each cluster that has a source. Later searches avoid the cluster,
    /// so the large one of a nearly whole point is crossed only once.
    fn survey(&mut self) -> Result<Findings, Interrupted> {
        let Request { graph, x, forest, threshold, budget, is_exact, .. } = self.request;
        let clusters = forest.clusters(graph, x, if is_exact { 0.0 } else { threshold });
        let mut sources = self.sources.clone();
        sources.sort_by_key(|&node| Reverse(clusters[node as usize].size));
        let mut root_ranks = vec![u32::MAX; clusters.len()];
        let mut turns = 0..;
        sources.retain(|&node| {
            let (rank, turn) =
                (&mut root_ranks[clusters[node as usize].root as usize], turns.next());
            *rank = turn.map_or(*rank, |turn: u32| turn.min(*rank));
            Some(*rank) == turn
        });
        let ranks: Vec<u32> =
            clusters.iter().map(|cluster| root_ranks[cluster.root as usize]).collect();

        let scope = Scope { threshold, toll: 0.0, kind: Kind::Survey { ranks: &ranks } };
        let (mut findings, end) = (Findings::default(), self.work + budget);
        for batch in sources.chunks(SURVEY_BATCH) {
            if self.work >= end && !is_exact {
                break;
            }
            findings.append(self.search(batch, scope)?);
        }
        Ok(findings)
    }

    /// The nodes of the `leads` in a random order, with the strong ones first. In the order of their
    /// violations they would all lie near the survey's source, and spend the budget on a few cycles there.
    fn spread(&self, leads: &[(f64, u32)], largest_violation: f64) -> Vec<u32> {
        let mut strengths = vec![0.0_f64; self.request.graph.nodes()];
        for &(violation, node) in leads {
            strengths[node as usize] = strengths[node as usize].max(violation);
        }
        let mut nodes: Vec<u32> = (0..strengths.len() as u32).collect();
        nodes.retain(|&node| strengths[node as usize] > 0.0);
        nodes.sort_by_cached_key(|&node| {
            let is_weak = strengths[node as usize] < STRONG_LEAD * largest_violation;
            (is_weak, turn(self.request.seed, node))
        });
        nodes
    }

    /// Searches widely from the `leads`, but not from those on a cycle that this has just found, or next to
    /// an earlier lead.
    fn follow(
        &mut self,
        leads: &[u32],
        toll: f64,
        found: &mut Candidates,
    ) -> Result<(), Interrupted> {
        let Request { graph, threshold, budget, .. } = self.request;
        let scope = Scope { threshold, toll, kind: Kind::Wide };
        let (mut is_done, mut leads) = (vec![false; graph.nodes()], leads.iter().copied());
        let end = self.work + budget;
        while self.work < end && leads.len() > 0 {
            let is_new = |&node: &u32| !std::mem::replace(&mut is_done[node as usize], true);
            let size = graph.nodes().div_ceil(NODES_A_LEAD).min(SURVEY_BATCH);
            let batch: Vec<u32> = leads.by_ref().filter(is_new).take(size).collect();
            let findings = self.search(&batch, scope)?;
            findings.covered.iter().for_each(|&node| is_done[node as usize] = true);
            for codes in findings.cycles() {
                found.offer(codes);
                let nodes = codes.iter().flat_map(|code| graph.ends[(code / 2) as usize]);
                nodes.for_each(|node| is_done[node as usize] = true);
            }
        }
        Ok(())
    }

    /// Searches from each of the `sources`. The findings are in their order, whatever the threads.
    fn search(&mut self, sources: &[u32], scope: Scope) -> Result<Findings, Interrupted> {
        let run = |(sources, search): (&[u32], &mut Search)| {
            let mut findings = Findings::default();
            for &source in sources {
                self.request.deadline.check()?;
                search.run(&self.network, source, scope, &mut findings);
            }
            Ok(findings)
        };
        let threads = self.searches.len().min(sources.len());
        let findings = if threads > 1 && sources.len() * self.mean_work >= PARALLEL_WORK {
            let shares =
                sources.par_chunks(sources.len().div_ceil(threads)).zip(&mut self.searches);
            shares.map(run).try_reduce(Findings::default, |mut all, more| {
                all.append(more);
                Ok(all)
            })?
        } else {
            run((sources, &mut self.searches[0]))?
        };
        self.work += findings.work;
        self.mean_work = findings.work / sources.len().max(1);
        Ok(findings)
    }
}

/// The place of a `node` in the random order of this `seed`.
fn turn(seed: u64, node: u32) -> u64 {
    scramble(seed << 32 | u64::from(node))
}
