function plot_results(folder, column)
% Loads a folder of polarstream results, and draws the distribution of one figure in each area.
% Example: plot_results("results", "spread_tx_v_deg")
arguments
    folder (1, 1) string
    column (1, 1) string = "delay_spread_ns"
end

locations = read_counted(fullfile(folder, "locations.csv"), column);
paths = read_counted(fullfile(folder, "paths.csv"), "delay_ns");
locations = locations(~isnan(locations.(column)), :);
if isempty(locations)
    error("No location that counts has %s. The notes in locations.csv say why.", column);
end

figure;
hold on;
for id = unique(locations.area)'
    rows = locations(locations.area == id, :);
    values = sort(rows.(column));
    count = numel(values);
    label = id;
    if any(rows.simulated == "true")
        label = id + " (simulated)";
    end
    stairs([values(1); values], (0:count)' / count, "DisplayName", label);
    fprintf("%s: %d locations, %d paths, median %s %.2f\n", label, count, sum(paths.area == id), column, median(values));
end
xlabel(column, "Interpreter", "none");
ylabel("Cumulative probability");
legend("Interpreter", "none", "Location", "southeast");
end

function rows = read_counted(file, number_column)
% Reads the rows that are in their area's figures. Ids stay text, even 007.
options = detectImportOptions(file, "Delimiter", ",", "Encoding", "UTF-8");
options = setvartype(options, ["area", "location", "counted", "simulated"], "string");
% MATLAB would read a column with no value at all as text.
options = setvartype(options, number_column, "double");
rows = readtable(file, options);
rows = rows(rows.counted == "true", :);
end
