//! Directed graphs over small numbers: what a set of nodes reaches, and the cycles.

#[derive(Default)]
pub struct Graph {
    successors: Vec<Vec<usize>>,
}

impl Graph {
    pub fn with_nodes(count: usize) -> Graph {
        Graph { successors: vec![Vec::new(); count] }
    }

    pub fn add_node(&mut self) -> usize {
        self.successors.push(Vec::new());
        self.successors.len() - 1
    }

    pub fn add_edge(&mut self, from: usize, to: usize) {
        self.successors[from].push(to);
    }

    pub fn successors(&self, node: usize) -> &[usize] {
        &self.successors[node]
    }

    /// For each node, whether it is one of `starts` or a path leads there from one.
    pub fn reachable(&self, starts: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut reached = vec![false; self.successors.len()];
        let mut pending: Vec<usize> = starts.into_iter().collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(&self.successors[node]);
            }
        }
        reached
    }

    /// The strongly connected components (Tarjan), each after those that it reaches.
    pub fn components(&self) -> Components {
        const DONE: usize = usize::MAX;
        let count = self.successors.len();
        let mut found = Components { members: Vec::new(), of: vec![0; count] };
        // A node's place on `open`, from 1; then the lowest place that it is known to reach.
        let mut lowest = vec![0; count];
        let mut open = Vec::new();
        let mut path: Vec<(usize, usize, usize)> = Vec::new();
        for start in 0..count {
            let mut entered = (lowest[start] == 0).then_some(start);
            loop {
                if let Some(node) = entered.take() {
                    open.push(node);
                    lowest[node] = open.len();
                    path.push((node, open.len(), 0));
                }
                let Some((node, place, edge)) = path.last_mut() else { break };
                match self.successors[*node].get(*edge) {
                    Some(&next) if lowest[next] == 0 => entered = Some(next),
                    Some(&next) => {
                        lowest[*node] = lowest[*node].min(lowest[next]);
                        *edge += 1;
                    }
                    None => {
                        if lowest[*node] == *place {
                            let members = open.split_off(*place - 1);
                            for &member in &members {
                                lowest[member] = DONE;
                                found.of[member] = found.members.len();
                            }
                            found.members.push(members);
                        }
                        path.pop();
                    }
                }
            }
        }
        found
    }
}

pub struct Components {
    pub members: Vec<Vec<usize>>,
    /// The index in `members` of each node's component.
    pub of: Vec<usize>,
}

#[cfg(test)]
mod tests {
    use super::Graph;

    #[test]
    fn components_come_after_those_they_reach() {
        let mut graph = Graph::with_nodes(5);
        for (from, to) in [(0, 1), (1, 2), (2, 1), (2, 3), (4, 0), (0, 3)] {
            graph.add_edge(from, to);
        }
        assert_eq!(graph.components().members, [vec![3], vec![1, 2], vec![0], vec![4]]);
        assert_eq!(graph.reachable([2]), [false, true, true, true, false]);
    }
}
