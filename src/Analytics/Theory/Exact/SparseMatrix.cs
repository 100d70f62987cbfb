using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RecordingPipeline.Analytics.Theory.Exact;

/// <summary>A square matrix in compressed rows, which acts on every lane of a <see cref="Field"/>.</summary>
internal sealed class SparseMatrix
{
    private readonly int[] rowEnds;
    private readonly int[] columns;
    private readonly double[] weights;

    /// <param name="fillRow">Given a row, calls back with each column and weight. Weights of one column add up.</param>
    public SparseMatrix(int size, Action<int, Action<int, double>> fillRow)
    {
        List<int> allColumns = [], used = [];
        List<double> allWeights = [];
        double[] sums = new double[size];
        void Add(int column, double weight)
        {
            used.Add(column);
            sums[column] += weight;
        }

        Action<int, double> add = Add;
        rowEnds = new int[size];
        for (int row = 0; row < size; row++)
        {
            fillRow(row, add);
            foreach (int column in used)
            {
                if (sums[column] != 0)
                {
                    allColumns.Add(column);
                    allWeights.Add(sums[column]);
                    sums[column] = 0;
                }
            }

            used.Clear();
            rowEnds[row] = allColumns.Count;
        }

        (columns, weights) = ([.. allColumns], [.. allWeights]);
    }

    public int Size => rowEnds.Length;

    public int Entries => columns.Length;

    /// <summary>The sum of factor x left x right over the terms, where a missing left is the identity.</summary>
    public static SparseMatrix Sum(int size, IReadOnlyList<(double Factor, SparseMatrix? Left, SparseMatrix Right)> terms) =>
        new(size, (row, add) =>
        {
            foreach ((double factor, SparseMatrix? left, SparseMatrix right) in terms)
            {
                if (left is null)
                {
                    right.AddRow(row, factor, add);
                    continue;
                }

                for (int entry = row == 0 ? 0 : left.rowEnds[row - 1]; entry < left.rowEnds[row]; entry++)
                {
                    right.AddRow(left.columns[entry], factor * left.weights[entry], add);
                }
            }
        });

    /// <summary>The target may be the source if the matrix is lower triangular, since rows are done from last to first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Apply(Field source, Field target)
    {
        Span<Vector512<double>> output = target.Rows[..Size];
        fixed (Vector512<double>* input = source.Rows[..Size])
        fixed (int* column = columns, ends = rowEnds)
        fixed (double* weight = weights)
        {
            nint entry = columns.Length;
            for (int row = output.Length - 1; row >= 0; row--)
            {
                Vector512<double> sum = Vector512<double>.Zero;
                for (nint start = row == 0 ? 0 : ends[row - 1]; entry > start;)
                {
                    entry--;
                    sum = Vector512.MultiplyAddEstimate(Vector512.Create(weight[entry]), input[column[entry]], sum);
                }

                output[row] = sum;
            }
        }
    }

    /// <summary>A row vector times this matrix.</summary>
    public double[] TimesFromLeft(double[] vector)
    {
        double[] product = new double[Size];
        for (int row = 0; row < Size; row++)
        {
            AddRow(row, vector[row], (column, weight) => product[column] += weight);
        }

        return product;
    }

    private void AddRow(int row, double factor, Action<int, double> add)
    {
        for (int entry = row == 0 ? 0 : rowEnds[row - 1]; entry < rowEnds[row]; entry++)
        {
            add(columns[entry], factor * weights[entry]);
        }
    }
}
